// Saves a picture of one of a server's scenes.

#include <afar/client.h>

#include <fstream>
#include <iostream>

absl::Status SaveStill(const char* server, const char* path, const char* scene) {
  const auto client = afar::Client::Connect(server);
  if (!client.ok()) return client.status();
  afar::v1::RenderStillRequest request;  // The default view, as one PNG.
  request.set_scene(scene);              // A server with one scene needs no name.
  const auto response = client->RenderStill(request);
  if (!response.ok()) return response.status();
  std::ofstream file(path, std::ios::binary);
  file << response->images(0).data() << std::flush;
  return file ? absl::OkStatus() : absl::ErrnoToStatus(errno, path);
}

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 3 || argc == 4 ? SaveStill(argv[1], argv[2], argc == 4 ? argv[3] : "")
                             : absl::InvalidArgumentError("usage: still HOST:PORT OUT.png [SCENE]");
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
