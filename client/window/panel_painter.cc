// Pango and Cairo cost a server's image nothing: Debian's FFmpeg needs them, and a font, already.

#include "client/window/panel_painter.h"

#include <pango/pangocairo.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "client/window/owned.h"
#include "common/text.h"

namespace afar {
namespace {

// In the pixels of a usual screen.
constexpr double kFontSize = 13;
constexpr double kPaddingX = 16;
constexpr double kPaddingY = 11;
constexpr double kRadius = 12;
constexpr double kColumnGap = 20;
constexpr double kRowGap = 5;
constexpr double kHeadingGap = 8;
constexpr double kBarWidth = 96;
constexpr double kBarHeight = 4;
constexpr double kMaxWidth = 640;
constexpr double kMinWidth = 300;  // In a narrower window a panel shrinks.
// Widths go in steps, so that changing numbers do not make a panel tremble.
constexpr double kWidthStep = 24;

constexpr int kMaxLines = 4;
constexpr size_t kMaxTextBytes = 600;

// The web page's dark scheme.
struct Ink {
  uint32_t rgb;
  double alpha = 1;
};
constexpr Ink kGlass = {0x181715, 0.88};
constexpr Ink kTrack = {0xfff8eb, 0.16};
constexpr Ink kText = {0xf3f1ec};
constexpr Ink kFaint = {0xb5b0a6};
constexpr Ink kAccent = {0xf5c26b};

void Use(cairo_t* pen, const Ink& ink) {
  const auto channel = [&](unsigned shift) { return (ink.rgb >> shift & 0xffU) / 255.0; };
  cairo_set_source_rgba(pen, channel(16), channel(8), channel(0), ink.alpha);
}

void FillRounded(cairo_t* pen, const Ink& ink, double x, double y, double width, double height,
                 double radius) {
  constexpr double kQuarter = std::numbers::pi / 2;
  radius = std::min({radius, width / 2, height / 2});
  cairo_new_path(pen);
  cairo_arc(pen, x + width - radius, y + height - radius, radius, 0, kQuarter);
  cairo_arc(pen, x + radius, y + height - radius, radius, kQuarter, 2 * kQuarter);
  cairo_arc(pen, x + radius, y + radius, radius, 2 * kQuarter, 3 * kQuarter);
  cairo_arc(pen, x + width - radius, y + radius, radius, 3 * kQuarter, 4 * kQuarter);
  Use(pen, ink);
  cairo_fill(pen);
}

// A text, laid out. It is never read as markup.
class Words {
 public:
  Words(PangoContext* context, const std::string& text) : layout_(pango_layout_new(context)) {
    pango_layout_set_text(layout_.get(), Printable(text.substr(0, kMaxTextBytes)).c_str(), -1);
    pango_layout_set_auto_dir(layout_.get(), FALSE);
    pango_layout_set_wrap(layout_.get(), PANGO_WRAP_WORD_CHAR);
    pango_layout_set_ellipsize(layout_.get(), PANGO_ELLIPSIZE_END);
    pango_layout_get_pixel_size(layout_.get(), &width_, &height_);
  }

  void Fit(double width, int lines) {
    if (width_ <= width) return;
    pango_layout_set_width(layout_.get(), pango_units_from_double(std::max(width, 1.0)));
    pango_layout_set_height(layout_.get(), -lines);
    pango_layout_get_pixel_size(layout_.get(), &width_, &height_);
  }

  void Draw(cairo_t* pen, const Ink& ink, double x, double y) const {
    Use(pen, ink);
    cairo_move_to(pen, std::round(x), std::round(y));
    pango_cairo_show_layout(pen, layout_.get());
  }

  double width() const { return width_; }
  double height() const { return height_; }

 private:
  OwnedByC<PangoLayout, g_object_unref> layout_;
  int width_ = 0;
  int height_ = 0;
};

// A panel's rows in their places, in the image's pixels.
class Sheet {
 public:
  Sheet(const Panel& panel, double scale, double max_width) : scale_(scale) {
    const OwnedByC<PangoContext, g_object_unref> context(
        pango_font_map_create_context(pango_cairo_font_map_get_default()));
    const OwnedByC<PangoFontDescription, pango_font_description_free> font(
        pango_font_description_from_string("sans-serif"));
    pango_font_description_set_absolute_size(font.get(), kFontSize * scale * PANGO_SCALE);
    pango_context_set_font_description(context.get(), font.get());
    // Coloured fringes need an opaque ground.
    const OwnedByC<cairo_font_options_t, cairo_font_options_destroy> options(
        cairo_font_options_create());
    cairo_font_options_set_antialias(options.get(), CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options(context.get(), options.get());
    for (const PanelRow& row : panel.rows) {
      lines_.push_back({&row, {context.get(), row.label}, {context.get(), row.text}});
    }
    PlaceColumns(std::min(max_width, kMaxWidth * scale) - 2 * kPaddingX * scale);
    PlaceRows();
  }

  double width() const { return inner_width_ + 2 * kPaddingX * scale_; }
  double height() const { return height_; }

  void Draw(cairo_t* pen) const {
    FillRounded(pen, kGlass, 0, 0, std::ceil(width()), std::ceil(height()), kRadius * scale_);
    const double left = kPaddingX * scale_;
    for (const Line& line : lines_) {
      const PanelRow& row = *line.row;
      line.label.Draw(pen, row.strong ? kAccent : kFaint, left, line.top);
      double x = row.label.empty() ? left : left + text_column_;
      if (row.bar) {
        const double y = std::round(line.top + (line.text.height() - kBarHeight * scale_) / 2);
        const double thickness = kBarHeight * scale_;
        FillRounded(pen, kTrack, x, y, kBarWidth * scale_, thickness, thickness);
        FillRounded(pen, row.strong ? kAccent : kFaint, x, y,
                    std::max(*row.bar * kBarWidth * scale_, thickness), thickness, thickness);
        x += BarRoom(row);
      }
      const bool is_footnote = row.label.empty() && text_column_ > 0;
      line.text.Draw(pen, row.strong ? kAccent : is_footnote ? kFaint : kText, x, line.top);
    }
  }

 private:
  struct Line {
    const PanelRow* row;
    Words label;
    Words text;
    double top = 0;
  };

  double BarRoom(const PanelRow& row) const {
    return row.bar ? (kBarWidth + kColumnGap / 2) * scale_ : 0;
  }

  void PlaceColumns(double room) {
    for (Line& line : lines_) {
      if (line.row->label.empty()) continue;
      line.label.Fit(0.45 * room, 1);
      text_column_ = std::max(text_column_, line.label.width() + kColumnGap * scale_);
    }
    for (Line& line : lines_) {
      const bool spans = line.row->label.empty();
      const double start = (spans ? 0 : text_column_) + BarRoom(*line.row);
      line.text.Fit(room - start, spans ? kMaxLines : 1);
      inner_width_ = std::max(inner_width_, start + line.text.width());
    }
    const double step = text_column_ > 0 ? kWidthStep * scale_ : 1;
    inner_width_ = std::min(std::ceil(inner_width_ / step) * step, room);
  }

  void PlaceRows() {
    double top = kPaddingY * scale_;
    for (Line& line : lines_) {
      const bool heading = line.row->strong && !line.row->bar;
      if (&line != lines_.data()) top += (kRowGap + (heading ? kHeadingGap : 0)) * scale_;
      line.top = top;
      top += std::max(line.label.height(), line.text.height());
    }
    height_ = top + kPaddingY * scale_;
  }

  double scale_;
  std::vector<Line> lines_;
  double text_column_ = 0;
  double inner_width_ = 0;
  double height_ = 0;
};

// SDL's software renderer cannot blend premultiplied colours.
uint32_t Straight(uint32_t premultiplied) {
  const uint32_t alpha = premultiplied >> 24U;
  if (alpha == 0) return 0;
  uint32_t pixel = alpha << 24U;
  for (const unsigned shift : {0U, 8U, 16U}) {
    pixel |= ((premultiplied >> shift & 0xffU) * 255 + alpha / 2) / alpha << shift;
  }
  return pixel;
}

}  // namespace

PanelImage PaintPanel(const Panel& panel, double scale, int max_width, int max_height) {
  constexpr double kLeastScale = 0.4;
  scale = std::max(std::min(scale, max_width / kMinWidth), kLeastScale);
  Sheet sheet(panel, scale, max_width);
  while (sheet.height() > max_height && scale > kLeastScale) {
    scale = std::max(scale * std::min(max_height / sheet.height(), 0.97), kLeastScale);
    sheet = Sheet(panel, scale, max_width);
  }
  const auto side = [](double wanted, int most) {
    return std::max(std::min(static_cast<int>(std::ceil(wanted)), most), 1);
  };
  PanelImage image = {side(sheet.width(), max_width), side(sheet.height(), max_height)};
  image.pixels.resize(static_cast<size_t>(image.width) * image.height);
  {
    const OwnedByC<cairo_surface_t, cairo_surface_destroy> surface(
        cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(image.pixels.data()),
                                            CAIRO_FORMAT_ARGB32, image.width, image.height,
                                            4 * image.width));
    const OwnedByC<cairo_t, cairo_destroy> pen(cairo_create(surface.get()));
    sheet.Draw(pen.get());
  }
  for (uint32_t& pixel : image.pixels) pixel = Straight(pixel);
  return image;
}

}  // namespace afar
