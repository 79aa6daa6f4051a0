#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "afar/v1/recipe.pb.h"
#include "server/worker/compile_process.h"

// What tests of the compile child and of the store share.

namespace afar {

// With afar_test_worker as the program.
CompilerOptions TestCompiler();

// An OBJ file of this many triangles.
std::string Triangles(int count);

v1::Recipe QuickRecipe();
// It would take days.
v1::Recipe EndlessRecipe();

// Every file below the folder, by its path from there, with its bytes. A folder ends in a slash.
std::map<std::string, std::string> Contents(const std::filesystem::path& folder);

// A field of /proc/ID/status, such as "PPid". Empty if the process has gone.
std::string ProcessField(pid_t id, const std::string& name);
std::vector<pid_t> ChildrenOf(pid_t parent);

// Whether it comes true within a minute.
bool Eventually(const std::function<bool()>& condition);

}  // namespace afar
