// The diagnosis of made-up facts, and the probing of a made-up root folder.

#include <absl/strings/str_cat.h>
#include <gmock/gmock.h>

#include <cerrno>

#include "server/doctor/diagnosis.h"
#include "tests/support/files.h"

namespace afar {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

std::string NotFound(const std::string& library) {
  return absl::StrCat(library, ": cannot open shared object file: No such file or directory");
}

MachineFacts Without(MachineFacts facts, const std::vector<std::string>& libraries) {
  for (const std::string& library : libraries) facts.broken_libraries[library] = NotFound(library);
  return facts;
}

MachineFacts WorkingNvidia(bool container) {
  return {.container = container,
          .nvidia_card = true,
          .nvidia_module = true,
          .nvidia_nodes = {{"/dev/nvidia-uvm"}, {"/dev/nvidia3"}, {"/dev/nvidiactl"}},
          .nvidia_egl_vendor = true};
}

MachineFacts WorkingMesa(bool container) {
  return Without({.container = container,
                  .other_card = true,
                  .render_nodes = {{"/dev/dri/renderD128"}},
                  .mesa_egl_vendor = true},
                 {kCudaLibrary, kNvencLibrary, kNvidiaEglLibrary});
}

TEST(DiagnosisTest, FindsNothingOnAMachineThatWorks) {
  for (const bool container : {false, true}) {
    EXPECT_THAT(Diagnose(WorkingMesa(container)), IsEmpty());
    MachineFacts facts = Without(WorkingNvidia(container), {kMesaEglLibrary});
    facts.other_card = true;
    EXPECT_THAT(Diagnose(facts), IsEmpty());
  }
}

TEST(DiagnosisTest, SaysOneLineWithoutAGpu) {
  MachineFacts facts = Without({}, {kCudaLibrary, kNvencLibrary, kNvidiaEglLibrary, kEglLibrary});
  EXPECT_THAT(Diagnose(facts), ElementsAre("No GPU is visible"));
  facts.container = true;
  EXPECT_THAT(Diagnose(facts), ElementsAre(HasSubstr("--gpus all")));
}

TEST(DiagnosisTest, NamesEachLibraryWithItsPackageOrCapability) {
  struct Case {
    std::string library, package, capability, others;
  };
  for (const Case& c : {Case{"libcuda.so.1", "libcuda1", "compute", "graphics,video"},
                        Case{"libEGL_nvidia.so.0", "libegl-nvidia0", "graphics", "compute,video"},
                        Case{"libnvidia-encode.so.1", "libnvidia-encode1", "video", "compute"}}) {
    const auto named = StartsWith(absl::StrCat(c.library, " is missing"));
    EXPECT_THAT(Diagnose(Without(WorkingNvidia(false), {c.library})),
                ElementsAre(AllOf(named, EndsWith(c.package))));
    MachineFacts facts = Without(WorkingNvidia(true), {c.library});
    facts.driver_capabilities = c.others;
    EXPECT_THAT(
        Diagnose(facts),
        ElementsAre(AllOf(named, HasSubstr(absl::StrCat("add ", c.capability,
                                                        " to NVIDIA_DRIVER_CAPABILITIES")))));
    for (const std::string& listed : {std::string("all"), absl::StrCat("utility,", c.capability)}) {
      facts.driver_capabilities = listed;
      EXPECT_THAT(Diagnose(facts), ElementsAre(EndsWith(absl::StrCat(c.package, " on the host"))));
    }
  }
  EXPECT_THAT(Diagnose(Without(WorkingNvidia(true), {kEglLibrary})),
              ElementsAre("libEGL.so.1 is missing; OpenGL needs it: install libegl1"));
  EXPECT_THAT(Diagnose(Without(WorkingMesa(false), {kMesaEglLibrary})),
              ElementsAre(EndsWith("install libegl-mesa0")));
}

TEST(DiagnosisTest, QuotesTheLoaderAndTheEnvironmentAsText) {
  MachineFacts facts = WorkingNvidia(true);
  facts.broken_libraries[kNvencLibrary] = NotFound("libnvcuvid.so.1");
  facts.driver_capabilities = "videos\n\x1b[2J";
  EXPECT_THAT(Diagnose(facts),
              ElementsAre(AllOf(HasSubstr("does not load (libnvcuvid.so.1"), HasSubstr("add video"),
                                Not(HasSubstr("\x1b")), Not(HasSubstr("\n")))));
}

TEST(DiagnosisTest, NamesAMissingVendorFileOnlyIfItsLibraryIsThere) {
  MachineFacts facts = WorkingNvidia(true);
  facts.nvidia_egl_vendor = false;
  EXPECT_THAT(Diagnose(facts), ElementsAre(HasSubstr("10_nvidia.json is missing")));
  EXPECT_THAT(
      Diagnose(Without(facts, {kNvidiaEglLibrary})),
      ElementsAre(HasSubstr("add graphics to NVIDIA_DRIVER_CAPABILITIES, which is not set")));
  facts = WorkingMesa(false);
  facts.mesa_egl_vendor = false;
  EXPECT_THAT(Diagnose(facts), ElementsAre(HasSubstr("50_mesa.json is missing")));
}

TEST(DiagnosisTest, NamesTheFirstCauseAlone) {
  MachineFacts facts =
      Without(WorkingNvidia(true), {kCudaLibrary, kNvencLibrary, kNvidiaEglLibrary});
  facts.nvidia_nodes.clear();
  EXPECT_THAT(Diagnose(facts), ElementsAre(HasSubstr("--gpus all")));
  facts.visible_devices = "none";
  EXPECT_THAT(Diagnose(facts), ElementsAre(HasSubstr("NVIDIA_VISIBLE_DEVICES is")));
  facts.nvidia_module = false;
  EXPECT_THAT(Diagnose(facts), ElementsAre(HasSubstr("kernel driver is not loaded")));
}

TEST(DiagnosisTest, NamesMissingAndForbiddenNodes) {
  MachineFacts facts = WorkingNvidia(false);
  facts.nvidia_nodes.clear();
  EXPECT_THAT(Diagnose(facts), ElementsAre(StartsWith("/dev/nvidia0 is missing"),
                                           StartsWith("/dev/nvidiactl is missing"),
                                           StartsWith("/dev/nvidia-uvm is missing")));
  facts = WorkingNvidia(true);
  facts.nvidia_nodes[1].error = EPERM;
  EXPECT_THAT(Diagnose(facts), ElementsAre(AllOf(StartsWith("/dev/nvidia3"), HasSubstr("--gpus"))));

  facts = WorkingMesa(true);
  facts.render_nodes = {{"/dev/dri/renderD128", EACCES, 109}};
  EXPECT_THAT(Diagnose(facts),
              ElementsAre(AllOf(StartsWith("/dev/dri/renderD128"), HasSubstr("--group-add 109"))));
  facts.container = false;
  EXPECT_THAT(Diagnose(facts), ElementsAre(EndsWith("its group, number 109")));
  facts = WorkingMesa(true);
  facts.render_nodes.clear();
  EXPECT_THAT(Diagnose(facts), ElementsAre(HasSubstr("--device /dev/dri")));
}

class ProbeTest : public testing::Test {
 protected:
  MachineFacts Facts() const {
    const auto look_up = [](const std::map<std::string, std::string>& map) {
      return [&map](const char* name) {
        return map.contains(name) ? std::optional(map.at(name)) : std::nullopt;
      };
    };
    return Probe({root_.path(), look_up(variables_), look_up(broken_)});
  }

  void AddCard(const std::string& slot, const char* kind, const char* vendor) const {
    root_.Write(absl::StrCat("sys/bus/pci/devices/", slot, "/class"), kind);
    root_.Write(absl::StrCat("sys/bus/pci/devices/", slot, "/vendor"), vendor);
  }

  TemporaryFolder root_;
  std::map<std::string, std::string> variables_;
  std::map<std::string, std::string> broken_;
};

TEST_F(ProbeTest, ChipsetsAndVirtualDisplaysAreNoGpus) {
  AddCard("0000:00:00.0", "0x060000\n", "0x8086\n");
  AddCard("0000:00:02.0", "0x030000\n", "0x1234\n");
  EXPECT_THAT(Diagnose(Facts()), ElementsAre("No GPU is visible"));
  variables_["KUBERNETES_SERVICE_HOST"] = "kubernetes";
  EXPECT_TRUE(Facts().container);
}

TEST_F(ProbeTest, FollowsAContainerFromNoGpuToWorking) {
  root_.Write(".dockerenv", "");
  root_.Write("proc/driver/nvidia/version", "NVRM version");
  AddCard("0000:01:00.0", "0x030200\n", "0x10de\n");
  for (const char* library : {kNvencLibrary, kNvidiaEglLibrary})
    broken_[library] = NotFound(library);
  EXPECT_THAT(Diagnose(Facts()), ElementsAre(HasSubstr("--gpus all")));

  for (const char* node : {"dev/nvidia1", "dev/nvidiactl", "dev/nvidia-uvm", "dev/nvidia-caps/1"}) {
    root_.Write(node, "");
  }
  variables_["NVIDIA_DRIVER_CAPABILITIES"] = "compute,utility";
  EXPECT_THAT(Diagnose(Facts()), ElementsAre(HasSubstr("add graphics"), HasSubstr("add video")));

  broken_.clear();
  root_.Write("etc/glvnd/egl_vendor.d/10_nvidia.json.old", "libEGL_nvidia.so.0");
  EXPECT_THAT(Diagnose(Facts()), ElementsAre(HasSubstr("10_nvidia.json")));
  root_.Write("etc/glvnd/egl_vendor.d/any.json", R"({"library_path": "libEGL_nvidia.so.0"})");
  EXPECT_THAT(Diagnose(Facts()), IsEmpty());

  variables_["__EGL_VENDOR_LIBRARY_DIRS"] = "/opt";
  EXPECT_FALSE(Facts().nvidia_egl_vendor);
  variables_["__EGL_VENDOR_LIBRARY_FILENAMES"] = "/etc:/etc/glvnd/egl_vendor.d/any.json";
  EXPECT_TRUE(Facts().nvidia_egl_vendor);
}

TEST_F(ProbeTest, OpensEachRenderNode) {
  AddCard("0000:03:00.0", "0x030000\n", "0x1002\n");
  root_.Write("usr/share/glvnd/egl_vendor.d/50_mesa.json", "libEGL_mesa.so.0");
  root_.Write("dev/dri/renderD128", "");
  // Not even root can open a folder to write.
  root_.Write("dev/dri/renderD129/file", "");
  EXPECT_THAT(Diagnose(Facts()), ElementsAre(StartsWith("/dev/dri/renderD129 cannot be opened")));
}

TEST(RealMachineTest, TheLoaderSaysWhatTheDiagnosisExpects) {
  const Machine machine = Machine::Real();
  EXPECT_EQ(machine.load_error("libm.so.6"), std::nullopt);
  EXPECT_EQ(machine.load_error("libafar-absent.so.1"), NotFound("libafar-absent.so.1"));
}

}  // namespace
}  // namespace afar
