#pragma once

#include <memory>

namespace afar {

template <auto kFree>
struct FreedBy {
  template <class T>
  void operator()(T* object) const {
    kFree(object);
  }
};

// An object of a C library, with the function that frees it.
template <class T, auto kFree>
using OwnedByC = std::unique_ptr<T, FreedBy<kFree>>;

}  // namespace afar
