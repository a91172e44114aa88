#include "file_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>

FileReader::FileReader(const std::string& path, uint64_t start, uint64_t length)
    : file_(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)), start_(start), length_(length) {
  if (file_ < 0) throw std::runtime_error(g_strerror(errno));
}

FileReader::~FileReader() { close(file_); }

GstBuffer* FileReader::Read(uint64_t offset, size_t size) {
  if (offset > length_ || size > length_ - offset) throw std::runtime_error("the file is cut off");
  if (offset < block_offset_ || offset + size > block_offset_ + block_.size()) {
    std::vector<char> block(std::min<uint64_t>(std::max(size, kBlock), length_ - offset));
    for (size_t filled = 0; filled < block.size();) {
      const ssize_t count = pread(file_, block.data() + filled, block.size() - filled, start_ + offset + filled);
      if (count < 0 && errno == EINTR) continue;
      if (count <= 0) throw std::runtime_error(count < 0 ? g_strerror(errno) : "the file has become shorter");
      filled += count;
    }
    block_ = std::move(block);
    block_offset_ = offset;
  }
  GstBuffer* buffer = gst_buffer_new_allocate(nullptr, size, nullptr);
  gst_buffer_fill(buffer, 0, block_.data() + (offset - block_offset_), size);
  return buffer;
}
