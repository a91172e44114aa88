#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <string>
#include <vector>

// Reads a window of a file, a block at a time. Every failure throws: a short read is never taken for the end.
class FileReader {
 public:
  static constexpr size_t kBlock = 32 * 1024;

  FileReader(const std::string& path, uint64_t start, uint64_t length);
  ~FileReader();
  FileReader(const FileReader&) = delete;

  // `offset` counts from the window's start. The caller owns the buffer.
  GstBuffer* Read(uint64_t offset, size_t size);

 private:
  int file_;
  const uint64_t start_, length_;
  uint64_t block_offset_ = 0;
  std::vector<char> block_;
};
