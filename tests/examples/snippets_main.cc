// snippets HOST:PORT OUT.ppm: calls the functions of docs/client-library.md, which cpp_test.py puts
// before this text.

#include <afar/client.h>
#include <afar/video_decoder.h>

#include <fstream>
#include <iostream>

absl::StatusOr<std::string> NameInTheMiddle(const afar::Client& client);
absl::StatusOr<afar::RgbPicture> SharpPicture(const afar::Client& client,
                                              const afar::v1::View& view);
absl::StatusOr<afar::v1::SceneInfo> Publish(const afar::Client& client);

int main(int /*argc*/, char** argv) {
  const afar::Client client = afar::Client::Connect(argv[1]).value();
  const std::string name = NameInTheMiddle(client).value();

  afar::v1::View view;
  view.mutable_size()->set_width(201);
  view.mutable_size()->set_height(121);
  const afar::RgbPicture picture = SharpPicture(client, view).value();
  std::ofstream(argv[2]) << "P6 " << picture.width << ' ' << picture.height << " 255\n"
                         << std::string(picture.bytes.begin(), picture.bytes.end());

  const afar::v1::SceneInfo scene = Publish(client).value();
  std::cout << name << ", and " << scene.name() << " with " << scene.triangles() << " triangles\n";
}
