// The layout of the parts of XLA's foreign function interface that we touch. It is a versioned C
// ABI, so JAX is not needed to build. tests/gradients/test_abi.py holds it to jaxlib's own header.
#pragma once

#include <cstddef>
#include <cstdint>

namespace apsides::xla {

inline constexpr int kMajorVersion = 0, kMinorVersion = 1;
inline constexpr int kMetadataExtension = 1, kStringAttribute = 4, kInvalidArgument = 3;
inline constexpr int kFloat32 = 11, kFloat64 = 12;

struct Extension {
  std::size_t size;
  int kind;
  Extension* next;
};

// How most of the structures begin.
struct Header {
  std::size_t size;
  Extension* extension;
};

struct Version {
  Header header;
  int major_number, minor_number;
};

struct Metadata {
  std::size_t size;
  Version version;
  std::uint32_t traits;
};

struct MetadataRequest {
  Extension extension;
  Metadata* answer;
};

struct Text {
  const char* data;
  std::size_t size;
};

struct Buffer {
  Header header;
  int type;
  void* data;
  std::int64_t rank;
  const std::int64_t* shape;
};

struct Buffers {
  Header header;
  std::int64_t count;
  const int* kinds;
  Buffer* const* items;
};

struct Attributes {
  Header header;
  std::int64_t count;
  const int* kinds;
  Text* const* names;
  void* const* values;
};

struct ErrorRequest {
  Header header;
  const char* message;
  int code;
};

struct Api {
  Header header;
  Version version;
  const void* internal;
  void* (*make_error)(ErrorRequest*);
};

struct Call {
  Header header;
  const Api* api;
  void* context;
  int stage;
  Buffers inputs, outputs;
  Attributes attributes;
};

}  // namespace apsides::xla
