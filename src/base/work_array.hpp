#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

namespace xmlrox {

// Uninitialized bytes. Once all buffers together pass the host's work memory, large ones are
// mapped from temporary files, so that a large join is slower and not refused.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t bytes);
  static Buffer in_file(std::size_t bytes);
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() {
    if (data_ != nullptr) {
      release();
    }
  }

  void* data() const { return data_; }
  std::size_t bytes() const { return bytes_; }

  // All that this process has ever put in files.
  static std::size_t spilled_bytes();

 private:
  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    std::swap(mapped_, other.mapped_);
  }
  void release() noexcept;

  void* data_ = nullptr;
  std::size_t bytes_ = 0;
  bool mapped_ = false;
};

// A vector of plain values in a Buffer. Growing it leaves the new elements uninitialized.
template <typename T>
class WorkArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  using value_type = T;

  WorkArray() = default;
  explicit WorkArray(std::size_t size) : buffer_(size * sizeof(T)), size_(size) {}
  WorkArray(std::size_t size, T value) : WorkArray(size) { std::fill(begin(), end(), value); }
  WorkArray(WorkArray&& other) noexcept
      : buffer_(std::move(other.buffer_)), size_(std::exchange(other.size_, 0)) {}
  WorkArray& operator=(WorkArray&& other) noexcept {
    buffer_ = std::move(other.buffer_);
    std::swap(size_, other.size_);
    return *this;
  }

  T* data() { return static_cast<T*>(buffer_.data()); }
  const T* data() const { return static_cast<const T*>(buffer_.data()); }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  const T* begin() const { return data(); }
  const T* end() const { return data() + size_; }
  T& operator[](std::size_t index) { return data()[index]; }
  const T& operator[](std::size_t index) const { return data()[index]; }
  T& back() { return data()[size_ - 1]; }
  const T& back() const { return data()[size_ - 1]; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  void reserve(std::size_t size) {
    if (size * sizeof(T) > buffer_.bytes()) [[unlikely]] {
      grow(size);
    }
  }
  void resize(std::size_t size) {
    reserve(size);
    size_ = size;
  }
  void clear() { size_ = 0; }
  void pop_back() { --size_; }
  void push_back(T value) {
    reserve(size_ + 1);
    data()[size_++] = value;
  }
  void append(std::span<const T> values) {
    if (!values.empty()) {
      reserve(size_ + values.size());
      std::memcpy(end(), values.data(), values.size_bytes());
      size_ += values.size();
    }
  }
  WorkArray copy() const {
    WorkArray result;
    result.append(*this);
    return result;
  }

 private:
  [[gnu::noinline]] void grow(std::size_t size) {
    Buffer larger(std::max(size * sizeof(T), 2 * buffer_.bytes()));
    if (size_ != 0) {
      std::memcpy(larger.data(), buffer_.data(), size_ * sizeof(T));
    }
    buffer_ = std::move(larger);
  }

  Buffer buffer_;
  std::size_t size_ = 0;
};

}  // namespace xmlrox
