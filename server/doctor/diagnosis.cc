#include "server/doctor/diagnosis.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "common/text.h"

namespace afar {
namespace {

using Findings = std::vector<std::string>;

struct NvidiaLibrary {
  const char* name;
  const char* use;
  const char* capability;  // Which makes the NVIDIA Container Toolkit mount it.
  const char* package;     // Debian's.
};

constexpr NvidiaLibrary kNvidiaLibraries[] = {
    {kCudaLibrary, "CUDA and NVENC need", "compute", "libcuda1"},
    {kNvidiaEglLibrary, "OpenGL needs", "graphics", "libegl-nvidia0"},
    {kNvencLibrary, "NVENC needs", "video", "libnvidia-encode1"},
};

bool HasCapability(const MachineFacts& facts, const std::string& capability) {
  std::string listed = facts.driver_capabilities.value_or("");
  if (listed.empty()) listed = "compute,utility";  // The toolkit's default.
  for (const auto& entry : absl::StrSplit(listed, ',')) {
    const auto name = absl::StripAsciiWhitespace(entry);
    if (name == capability || name == "all") return true;
  }
  return false;
}

bool HasNode(const MachineFacts& facts, const std::string& path) {
  return std::ranges::count(facts.nvidia_nodes, path, &DeviceNode::path) > 0;
}

bool HasGpuNode(const MachineFacts& facts) {
  return std::ranges::any_of(facts.nvidia_nodes, [](const DeviceNode& node) {
    return !node.path.empty() && absl::ascii_isdigit(node.path.back());
  });
}

// "NAME is missing", or the loader's reason if it is another, such as a missing dependency.
std::optional<std::string> LibraryFault(const MachineFacts& facts, const std::string& name) {
  const auto broken = facts.broken_libraries.find(name);
  if (broken == facts.broken_libraries.end()) return std::nullopt;
  if (broken->second.starts_with(absl::StrCat(name, ": cannot open shared object file: No such"))) {
    return absl::StrCat(name, " is missing");
  }
  return absl::StrCat(name, " does not load (", Printable(broken->second), ")");
}

void CheckAccess(const MachineFacts& facts, const std::vector<DeviceNode>& nodes,
                 Findings& findings) {
  for (const DeviceNode& node : nodes) {
    if (node.error == 0) continue;
    std::string cure;
    if (node.error == EACCES) {
      cure = facts.container ? absl::StrCat(": start the container with --group-add ", node.group,
                                            " (Kubernetes: supplementalGroups)")
                             : absl::StrCat(": add this user to its group, number ", node.group);
    } else if (node.error == EPERM) {
      cure = facts.container ? ": pass it with --gpus or --device, not as a volume"
                             : ": allow it in the service's DeviceAllow";
    }
    findings.push_back(absl::StrCat(node.path, " cannot be opened (",
                                    std::generic_category().message(node.error), ")", cure));
  }
}

void CheckNvidiaLibraries(const MachineFacts& facts, Findings& findings) {
  for (const NvidiaLibrary& library : kNvidiaLibraries) {
    const std::optional<std::string> fault = LibraryFault(facts, library.name);
    if (!fault) continue;
    std::string cure;
    if (facts.container && !HasCapability(facts, library.capability)) {
      cure =
          absl::StrCat("add ", library.capability, " to NVIDIA_DRIVER_CAPABILITIES, which is ",
                       facts.driver_capabilities ? Quoted(*facts.driver_capabilities) : "not set");
    } else {
      cure = absl::StrCat("install ", library.package, facts.container ? " on the host" : "");
    }
    findings.push_back(absl::StrCat(*fault, "; ", library.use, " it: ", cure));
  }
  if (!facts.nvidia_egl_vendor && !facts.broken_libraries.contains(kNvidiaEglLibrary)) {
    findings.push_back(absl::StrCat(
        "/usr/share/glvnd/egl_vendor.d/10_nvidia.json is missing or not searched, so EGL does not "
        "find NVIDIA's driver: it must hold "
        R"({"file_format_version": "1.0.0", "ICD": {"library_path": ")",
        kNvidiaEglLibrary, "\"}}"));
  }
}

void CheckNvidia(const MachineFacts& facts, Findings& findings) {
  if (!facts.nvidia_module && facts.nvidia_nodes.empty()) {
    findings.push_back(absl::StrCat("NVIDIA's kernel driver is not loaded: install nvidia-driver",
                                    facts.container ? " on the host" : "", ", and restart"));
    return;
  }
  if (facts.container && !HasGpuNode(facts)) {
    const std::string visible = facts.visible_devices.value_or("all");
    const bool hidden = visible.empty() || visible == "none" || visible == "void";
    findings.push_back(absl::StrCat(
        "/dev/nvidia0 is missing, so the container was given no GPU: start it with --gpus all "
        "(Kubernetes: a limit of nvidia.com/gpu)",
        hidden ? absl::StrCat("; NVIDIA_VISIBLE_DEVICES is ", Quoted(visible)) : ""));
    return;
  }
  const auto missing = [&](const char* path, const char* flags) {
    findings.push_back(
        absl::StrCat(path, " is missing: run nvidia-modprobe ", flags,
                     facts.container ? " on the host, and start the container anew" : " as root"));
  };
  if (!HasGpuNode(facts)) missing("/dev/nvidia0", "-c 0");
  if (!HasNode(facts, "/dev/nvidiactl")) missing("/dev/nvidiactl", "-c 255");
  // Without `compute`, a container gets neither this nor CUDA's library.
  if (!HasNode(facts, "/dev/nvidia-uvm") && !facts.broken_libraries.contains(kCudaLibrary)) {
    missing("/dev/nvidia-uvm", "-u -c 0");
  }
  CheckAccess(facts, facts.nvidia_nodes, findings);
  CheckNvidiaLibraries(facts, findings);
}

void CheckMesa(const MachineFacts& facts, Findings& findings) {
  if (facts.render_nodes.empty()) {
    findings.emplace_back(
        facts.container
            ? "/dev/dri/renderD* is missing: for the AMD or Intel GPU, start the container with "
              "--device /dev/dri"
            : "/dev/dri/renderD* is missing: the AMD or Intel GPU's kernel driver is not loaded");
    return;
  }
  CheckAccess(facts, facts.render_nodes, findings);
  if (const auto fault = LibraryFault(facts, kMesaEglLibrary)) {
    findings.push_back(absl::StrCat(*fault, "; OpenGL needs it: install libegl-mesa0"));
  } else if (!facts.mesa_egl_vendor) {
    findings.emplace_back(
        "/usr/share/glvnd/egl_vendor.d/50_mesa.json is missing or not searched, so EGL does not "
        "find Mesa: install libegl-mesa0 again");
  }
}

}  // namespace

std::vector<std::string> Diagnose(const MachineFacts& facts) {
  const bool nvidia = facts.nvidia_card || facts.nvidia_module || !facts.nvidia_nodes.empty();
  const bool other = facts.other_card || (!nvidia && !facts.render_nodes.empty());
  if (!nvidia && !other) {
    return {facts.container ? "No GPU is visible. If the host has one, start the container with "
                              "--gpus all (NVIDIA) or --device /dev/dri (AMD, Intel)"
                            : "No GPU is visible"};
  }
  Findings findings;
  if (nvidia) CheckNvidia(facts, findings);
  // A processor's built-in GPU does not matter beside one of NVIDIA's that works.
  if (other && (!nvidia || !findings.empty())) CheckMesa(facts, findings);
  if (const auto fault = LibraryFault(facts, kEglLibrary)) {
    findings.push_back(absl::StrCat(*fault, "; OpenGL needs it: install libegl1"));
  }
  return findings;
}

}  // namespace afar
