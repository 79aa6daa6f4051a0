#pragma once

#include <filesystem>

#include "server/store/library_service.h"

namespace afar {

struct ServiceContext;

// Joins the store to the server's tokens, metrics and scenes.
LibraryHooks StoreHooks(ServiceContext& context, const std::filesystem::path& store);

}  // namespace afar
