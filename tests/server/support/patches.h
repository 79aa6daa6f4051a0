#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <string>

#include "afar/v1/view.pb.h"

// A scene whose pictures say which camera drew them: four unlit squares of 100 metres, numbered in
// reading order, that meet at the origin.

namespace afar {

using Rgb = std::array<uint8_t, 3>;

// With a `shift`, square N has the colour of square N + shift.
void WritePatchPack(const std::filesystem::path& pack, int shift = 0);

// It sees all four, with no tone curve, unless the view options say otherwise.
v1::View ViewWith(std::initializer_list<std::pair<const char*, std::string>> options = {});

// It sees that patch alone.
v1::View ViewOfPatch(int patch);

void ExpectColor(const Rgb& seen, int patch, int tolerance = 3);

}  // namespace afar
