#include "server/doctor/machine_facts.h"

#include <absl/strings/match.h>
#include <absl/strings/str_split.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>

namespace afar {
namespace {

namespace fs = std::filesystem;

// Sorted; empty if the folder cannot be read.
std::vector<fs::path> List(const fs::path& folder) {
  std::vector<fs::path> paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    paths.push_back(entry->path());
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

// Files in /sys do not know their size, so this reads what comes.
std::string Beginning(const fs::path& path) {
  std::string text(4096, '\0');
  std::ifstream file(path);
  file.read(text.data(), static_cast<std::streamsize>(text.size()));
  text.resize(file.gcount());
  return text;
}

bool Exists(const fs::path& path) {
  std::error_code error;
  return fs::exists(path, error);
}

bool IsNumbered(const std::string& name, const std::string& prefix) {
  return name.starts_with(prefix) && name.size() > prefix.size() &&
         name.find_first_not_of("0123456789", prefix.size()) == std::string::npos;
}

// Only opening shows a container's device rules; access() does not.
DeviceNode ProbeNode(const fs::path& path, const std::string& folder) {
  DeviceNode node = {.path = folder + path.filename().string()};
  const int descriptor = open(path.c_str(), O_RDWR | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) {
    node.error = errno;
  } else {
    close(descriptor);
  }
  struct stat status = {};
  if (stat(path.c_str(), &status) == 0) node.group = status.st_gid;
  return node;
}

void ProbeCards(const fs::path& root, MachineFacts& facts) {
  for (const fs::path& device : List(root / "sys/bus/pci/devices")) {
    if (!Beginning(device / "class").starts_with("0x03")) continue;  // Display controllers.
    const std::string vendor = Beginning(device / "vendor");
    facts.nvidia_card |= vendor.starts_with("0x10de");
    facts.other_card |= vendor.starts_with("0x1002") || vendor.starts_with("0x8086");
  }
}

// By glvnd's rules.
std::vector<fs::path> EglVendorFiles(const Machine& machine) {
  const auto paths = [&](const std::string& list) {
    std::vector<fs::path> result;
    for (const auto& name : absl::StrSplit(list, ':', absl::SkipEmpty())) {
      const fs::path path = std::string(name);
      result.push_back(path.is_absolute() ? machine.root / path.relative_path() : path);
    }
    return result;
  };
  if (const auto files = machine.variable("__EGL_VENDOR_LIBRARY_FILENAMES")) return paths(*files);
  std::vector<fs::path> files;
  for (const fs::path& folder :
       paths(machine.variable("__EGL_VENDOR_LIBRARY_DIRS")
                 .value_or("/etc/glvnd/egl_vendor.d:/usr/share/glvnd/egl_vendor.d"))) {
    for (const fs::path& file : List(folder)) {
      if (file.extension() == ".json") files.push_back(file);
    }
  }
  return files;
}

}  // namespace

Machine Machine::Real() {
  using Text = std::optional<std::string>;
  return {.root = "/",
          .variable = [](const char* name) -> Text {
            const char* value = std::getenv(name);
            return value != nullptr ? Text(value) : std::nullopt;
          },
          .load_error = [](const char* name) -> Text {
            // It stays loaded: drivers do not all survive unloading.
            if (dlopen(name, RTLD_LAZY | RTLD_LOCAL) != nullptr) return std::nullopt;
            const char* why = dlerror();
            return why != nullptr ? why : "";
          }};
}

MachineFacts Probe(const Machine& machine) {
  const fs::path& root = machine.root;
  MachineFacts facts = {
      .container = Exists(root / ".dockerenv") || Exists(root / "run/.containerenv") ||
                   machine.variable("KUBERNETES_SERVICE_HOST") || machine.variable("container"),
      .nvidia_module =
          Exists(root / "proc/driver/nvidia/version") || Exists(root / "sys/module/nvidia"),
      .visible_devices = machine.variable("NVIDIA_VISIBLE_DEVICES"),
      .driver_capabilities = machine.variable("NVIDIA_DRIVER_CAPABILITIES")};
  ProbeCards(root, facts);
  for (const fs::path& path : List(root / "dev")) {
    const std::string name = path.filename().string();
    if (name == "nvidiactl" || name == "nvidia-uvm" || IsNumbered(name, "nvidia")) {
      facts.nvidia_nodes.push_back(ProbeNode(path, "/dev/"));
    }
  }
  for (const fs::path& path : List(root / "dev/dri")) {
    if (IsNumbered(path.filename().string(), "renderD")) {
      facts.render_nodes.push_back(ProbeNode(path, "/dev/dri/"));
    }
  }
  for (const char* library :
       {kEglLibrary, kMesaEglLibrary, kNvidiaEglLibrary, kCudaLibrary, kNvencLibrary}) {
    if (const auto why = machine.load_error(library)) facts.broken_libraries[library] = *why;
  }
  for (const fs::path& file : EglVendorFiles(machine)) {
    const std::string text = Beginning(file);
    facts.nvidia_egl_vendor |= absl::StrContains(text, "libEGL_nvidia");
    facts.mesa_egl_vendor |= absl::StrContains(text, "libEGL_mesa");
  }
  return facts;
}

}  // namespace afar
