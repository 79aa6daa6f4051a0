#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace afar {

// 8-bit RGB, top row first.
struct Pixels {
  int width = 0;
  int height = 0;
  std::vector<uint8_t> bytes;
};

// A connection to an X server. Xlib's macros, such as Status, stay behind it.
class XDisplay {
 public:
  // Throws if it cannot connect.
  explicit XDisplay(const std::string& name);
  ~XDisplay();

  // What the server shows of a window, which must be wholly on the screen.
  Pixels Read(uint64_t window) const;
  // What a window manager does for the close button.
  void AskToClose(uint64_t window) const;
  // Waits for the clipboard's owner to hand over its text.
  std::string Clipboard() const;

 private:
  struct Connection;

  std::unique_ptr<Connection> connection_;
};

}  // namespace afar
