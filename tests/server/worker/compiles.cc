#include "tests/server/worker/compiles.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_cat.h>

#include <fstream>
#include <thread>

#include "common/file.h"

namespace afar {

namespace fs = std::filesystem;

CompilerOptions TestCompiler() { return {.program = AFAR_TEST_WORKER}; }

std::string Triangles(int count) {
  std::string text;
  for (int i = 0; i < count; ++i) {
    absl::StrAppend(&text, "v 0 ", i, " 0\nv 0 ", i, " 1\nv 1 ", i, " 0\nf -3 -2 -1\n");
  }
  return text;
}

v1::Recipe QuickRecipe() {
  v1::Recipe recipe;
  recipe.mutable_shadow()->set_resolution(16);
  return recipe;
}

v1::Recipe EndlessRecipe() {
  v1::Recipe recipe = QuickRecipe();
  recipe.mutable_bake()->set_texture_resolution(64);
  recipe.mutable_bake()->set_parameter_samples(256);
  recipe.mutable_bake()->set_samples_per_pixel(65536);
  return recipe;
}

std::map<std::string, std::string> Contents(const fs::path& folder) {
  std::map<std::string, std::string> contents;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const std::string name = entry.path().lexically_relative(folder);
    if (entry.is_directory()) {
      contents[name + "/"];
    } else {
      contents[name] = ReadFile(entry.path()).value();
    }
  }
  return contents;
}

std::string ProcessField(pid_t id, const std::string& name) {
  std::ifstream status(absl::StrCat("/proc/", id, "/status"));
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(name + ":")) {
      return std::string(absl::StripAsciiWhitespace(line.substr(name.size() + 1)));
    }
  }
  return "";
}

std::vector<pid_t> ChildrenOf(pid_t parent) {
  std::vector<pid_t> children;
  for (const fs::directory_entry& entry : fs::directory_iterator("/proc")) {
    pid_t id = 0;
    if (absl::SimpleAtoi(entry.path().filename().string(), &id) &&
        ProcessField(id, "PPid") == absl::StrCat(parent)) {
      children.push_back(id);
    }
  }
  return children;
}

bool Eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

}  // namespace afar
