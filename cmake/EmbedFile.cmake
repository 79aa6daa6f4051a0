# cmake -DINPUT=FILE -DOUTPUT=FILE.cc -DFUNCTION=NAME -P EmbedFile.cmake
# defines `std::string_view afar::NAME()`, which gives the input's bytes.

file(READ "${INPUT}" digits HEX)
string(LENGTH "${digits}" length)
math(EXPR length "${length} / 2")
string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${digits}")
file(WRITE "${OUTPUT}" "#include <string_view>
namespace afar {
std::string_view ${FUNCTION}() { return {\"${escaped}\", ${length}}; }
}
")
