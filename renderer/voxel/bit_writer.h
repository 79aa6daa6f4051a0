#pragma once

#include <cstdint>
#include <vector>

namespace afar {

// Writes what bit_fields.h reads.
class BitWriter {
 public:
  // `value` must fit in `bits`, which is at most 32.
  void Write(uint32_t value, uint32_t bits) {
    const uint64_t shifted = uint64_t{value} << bit_count_ % 32;
    if (bit_count_ % 32 != 0) words_.back() |= static_cast<uint32_t>(shifted);
    const bool aligned = bit_count_ % 32 == 0;
    bit_count_ += bits;
    if (bit_count_ > words_.size() * 32) {
      words_.push_back(aligned ? value : static_cast<uint32_t>(shifted >> 32U));
    }
  }

  // Writes `value_of(i)` for each `i` below `count`, faster than one by one.
  template <class ValueOf>
  void WriteEach(size_t count, uint32_t bits, ValueOf value_of) {
    size_t word = bit_count_ / 32;
    uint64_t held = bit_count_ % 32;
    bit_count_ += count * bits;
    words_.resize(bit_count_ / 32 + 1);
    uint32_t* out = words_.data();
    uint64_t pending = out[word];
    for (size_t i = 0; i < count; ++i) {
      pending |= uint64_t{value_of(i)} << held;
      held += bits;
      out[word] = static_cast<uint32_t>(pending);
      word += held / 32;
      pending >>= held & 32U;
      held %= 32;
    }
    out[word] = static_cast<uint32_t>(pending);
    words_.resize((bit_count_ + 31) / 32);
  }

  uint64_t bit_count() const { return bit_count_; }
  std::vector<uint32_t> Take() && { return std::move(words_); }

 private:
  std::vector<uint32_t> words_;
  uint64_t bit_count_ = 0;
};

}  // namespace afar
