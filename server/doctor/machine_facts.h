#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace afar {

inline constexpr char kEglLibrary[] = "libEGL.so.1";
inline constexpr char kMesaEglLibrary[] = "libEGL_mesa.so.0";
inline constexpr char kNvidiaEglLibrary[] = "libEGL_nvidia.so.0";
inline constexpr char kCudaLibrary[] = "libcuda.so.1";
inline constexpr char kNvencLibrary[] = "libnvidia-encode.so.1";

struct DeviceNode {
  std::string path;
  int error = 0;       // The errno of opening it to read and write.
  unsigned group = 0;  // The id of the group that owns it.
};

// What decides whether a GPU can be used.
struct MachineFacts {
  bool container = false;
  bool nvidia_card = false;                        // On the PCI bus, which a container sees whole.
  bool other_card = false;                         // AMD's or Intel's.
  bool nvidia_module = false;                      // NVIDIA's kernel driver is loaded.
  std::optional<std::string> visible_devices;      // NVIDIA_VISIBLE_DEVICES
  std::optional<std::string> driver_capabilities;  // NVIDIA_DRIVER_CAPABILITIES
  std::vector<DeviceNode> nvidia_nodes;            // /dev/nvidiactl, nvidia-uvm and nvidiaN.
  std::vector<DeviceNode> render_nodes;            // /dev/dri/renderDN
  // Those of the libraries above that do not load, with the loader's reason.
  std::map<std::string, std::string> broken_libraries;
  bool nvidia_egl_vendor = false;  // A vendor file points glvnd at NVIDIA's EGL.
  bool mesa_egl_vendor = false;
};

// The ways to look at a machine.
struct Machine {
  // The one that this process runs on.
  static Machine Real();

  std::filesystem::path root;
  std::function<std::optional<std::string>(const char* name)> variable;
  // Why the library does not load, or nothing if it does.
  std::function<std::optional<std::string>(const char* name)> load_error;
};

// What cannot be read counts as absent.
MachineFacts Probe(const Machine& machine);

}  // namespace afar
