#include "tests/e2e/window/x_display.h"

#include <X11/Xlib.h>
#include <X11/Xutil.h>

#include <stdexcept>

namespace afar {

struct XDisplay::Connection {
  Atom Named(const char* name) const { return XInternAtom(display, name, False); }

  Display* display;
};

XDisplay::XDisplay(const std::string& name)
    : connection_(std::make_unique<Connection>(Connection{XOpenDisplay(name.c_str())})) {
  if (connection_->display == nullptr) throw std::runtime_error("cannot open the display " + name);
  // Xlib's own handler would end the process, and leave the test's children behind.
  XSetErrorHandler([](Display*, XErrorEvent*) { return 0; });
}

XDisplay::~XDisplay() { XCloseDisplay(connection_->display); }

Pixels XDisplay::Read(uint64_t window) const {
  XWindowAttributes shape;
  XImage* image = nullptr;
  if (XGetWindowAttributes(connection_->display, window, &shape) != 0) {
    image = XGetImage(connection_->display, window, 0, 0, shape.width, shape.height, AllPlanes,
                      ZPixmap);
  }
  if (image == nullptr) throw std::runtime_error("the window does not show");
  Pixels pixels = {shape.width, shape.height};
  for (int y = 0; y < shape.height; ++y) {
    for (int x = 0; x < shape.width; ++x) {
      const auto rgb = XGetPixel(image, x, y);
      for (const unsigned shift : {16U, 8U, 0U}) pixels.bytes.push_back(rgb >> shift & 0xffU);
    }
  }
  XDestroyImage(image);
  return pixels;
}

void XDisplay::AskToClose(uint64_t window) const {
  XEvent event = {.xclient = {.type = ClientMessage,
                              .window = window,
                              .message_type = connection_->Named("WM_PROTOCOLS"),
                              .format = 32}};
  event.xclient.data.l[0] = static_cast<long>(connection_->Named("WM_DELETE_WINDOW"));
  XSendEvent(connection_->display, window, False, NoEventMask, &event);
  XSync(connection_->display, False);
}

std::string XDisplay::Clipboard() const {
  Display* display = connection_->display;
  const Window mailbox =
      XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, 1, 1, 0, 0, 0);
  const Atom property = connection_->Named("TEXT");
  XConvertSelection(display, connection_->Named("CLIPBOARD"), connection_->Named("UTF8_STRING"),
                    property, mailbox, CurrentTime);
  for (XEvent event = {}; event.type != SelectionNotify;) XNextEvent(display, &event);
  Atom type = None;
  int format = 0;
  unsigned long count = 0;
  unsigned long left = 0;
  unsigned char* data = nullptr;
  XGetWindowProperty(display, mailbox, property, 0, 1 << 16, True, AnyPropertyType, &type, &format,
                     &count, &left, &data);
  std::string text(data, data + count);
  XFree(data);
  return text;
}

}  // namespace afar
