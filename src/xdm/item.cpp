#include "xdm/item.hpp"

#include <array>
#include <cstring>
#include <limits>

#include "base/host.hpp"
#include "xdm/array.hpp"
#include "xdm/date_time.hpp"
#include "xdm/decimal.hpp"
#include "xdm/map.hpp"

namespace xmlrox {
namespace {

// The type and the flags take the last two bytes of an item only on a little-endian machine.
constexpr std::size_t kShortTextBytes = std::endian::native == std::endian::little ? 14 : 8;

template <typename T>
struct BoxedValue final : Shared {
  explicit BoxedValue(T boxed) : value(std::move(boxed)) {}

  T value;
};

template <typename T>
const T& unbox(const Shared* object) {
  return static_cast<const BoxedValue<T>*>(object)->value;
}

}  // namespace

void* detail::LongText::operator new(std::size_t own_bytes, std::string_view text) {
  char* memory = static_cast<char*>(::operator new(own_bytes + text.size()));
  std::memcpy(memory + own_bytes, text.data(), text.size());
  return memory;
}

void detail::LongText::operator delete(void* memory) {
  ::operator delete(memory);
}

Item Item::from_string(std::string_view text, AtomicType type) {
  if (text.size() > kShortTextBytes) {
    auto* object = new (text) detail::LongText;
    object->size = text.size();
    return sharing(object, tag_of(type));
  }
  std::array<std::uint64_t, 2> words = {};
  text.copy(reinterpret_cast<char*>(words.data()), text.size());
  return {words[0], words[1] | tag_of(type) | (std::uint64_t{text.size()} << kSizeShift)};
}

Item Item::from_decimal(const Decimal& value, AtomicType type) {
  if (value.big_) {
    return sharing(value.big_.get(), tag_of(type));
  }
  return {static_cast<std::uint64_t>(value.unscaled_), tag_of(type) | value.scale_};
}

Item Item::from_qname(QName name) {
  return sharing(new BoxedValue<QName>(std::move(name)), tag_of(AtomicType::QName));
}

Item Item::from_date_time(const DateTime& value, AtomicType type) {
  return sharing(new BoxedValue<DateTime>(value), tag_of(type));
}

Item Item::from_duration(const Duration& value, AtomicType type) {
  return sharing(new BoxedValue<Duration>(value), tag_of(type));
}

Item Item::from_function(const Ref<const FunctionItem>& function) {
  return sharing(function.get(), tag_of(function->kind()));
}

Decimal Item::decimal() const {
  Decimal value;
  if (is_counted()) {
    value.big_ = Ref<const Shared>(object());
  } else {
    value.unscaled_ = static_cast<std::int64_t>(word_);
    value.scale_ = static_cast<std::uint32_t>(tag_);
  }
  return value;
}

const QName& Item::qname() const {
  return unbox<QName>(object());
}

const DateTime& Item::date_time() const {
  return unbox<DateTime>(object());
}

const Duration& Item::duration() const {
  return unbox<Duration>(object());
}

const FunctionItem& Item::function() const {
  return *static_cast<const FunctionItem*>(object());
}

const Map& Item::map() const {
  return *static_cast<const Map*>(object());
}

const Array& Item::array() const {
  return *static_cast<const Array*>(object());
}

std::int64_t Item::saturated_integer() const {
  using Limits = std::numeric_limits<std::int64_t>;
  return decimal().sign() < 0 ? Limits::min() : Limits::max();
}

double Item::exact_as_double() const {
  return is_small_integer() ? static_cast<double>(integer()) : decimal().to_double();
}

}  // namespace xmlrox
