#include "server/worker/records.h"

#include <cstring>

namespace afar {
namespace {

constexpr uint32_t kMaxTextBytes = uint32_t{32} << 20U;  // More than any request's recipe.

struct Header {
  RecordKind kind;
  uint32_t text_bytes;
  double number;
};

}  // namespace

std::string EncodeRecord(const Record& record) {
  const Header header = {record.kind, static_cast<uint32_t>(record.text.size()), record.number};
  return std::string(reinterpret_cast<const char*>(&header), sizeof header) + record.text;
}

absl::StatusOr<std::vector<Record>> TakeRecords(std::string& bytes) {
  std::vector<Record> records;
  size_t taken = 0;
  while (bytes.size() - taken >= sizeof(Header)) {
    Header header = {};
    std::memcpy(&header, bytes.data() + taken, sizeof header);
    if (header.text_bytes > kMaxTextBytes) {
      return absl::InternalError("a message to or from the compiler is garbled");
    }
    if (bytes.size() - taken - sizeof header < header.text_bytes) break;
    records.push_back(
        {header.kind, bytes.substr(taken + sizeof header, header.text_bytes), header.number});
    taken += sizeof header + header.text_bytes;
  }
  bytes.erase(0, taken);
  return records;
}

}  // namespace afar
