#include "storage/name_pool.hpp"

#include <array>
#include <functional>
#include <string>
#include <unordered_map>

namespace xmlrox {
namespace {

constexpr std::size_t kNamesSearchedInTurn = 12;
constexpr std::size_t kRecentNames = 128;

std::size_t recent_slot(std::string_view local) {
  const auto byte = [](char c) -> std::size_t { return static_cast<unsigned char>(c); };
  return local.empty()
             ? 0
             : (local.size() + 5 * byte(local.front()) + 23 * byte(local.back())) % kRecentNames;
}

}  // namespace

struct NamePool::Index {
  struct Hash {
    std::size_t operator()(const NameView& name) const {
      const std::hash<std::string_view> hash;
      return name.uri.empty() ? hash(name.local)
                              : hash(name.local) + 31 * hash(name.uri) + 961 * hash(name.prefix);
    }
  };

  std::unordered_map<NameView, const Name*, Hash> names;
  std::array<const Name*, kRecentNames> recent{};
};

NamePool::NamePool() = default;
NamePool::~NamePool() = default;

const Name* NamePool::intern(const NameView& name) {
  if (!index_) {
    return find_or_add(name);
  }
  const Name*& recent = index_->recent[recent_slot(name.local)];
  if (recent == nullptr || recent->view() != name) {
    const auto found = index_->names.find(name);
    recent = found != index_->names.end() ? found->second : add(name);
  }
  return recent;
}

const Name* NamePool::find_or_add(const NameView& name) {
  std::size_t searched = 0;
  for (const Name& known : names_) {
    if (known.local == name.local && known.view() == name) {
      return &known;
    }
    ++searched;
  }
  if (searched == kNamesSearchedInTurn) {
    build_index();
  }
  return add(name);
}

void NamePool::build_index() {
  auto index = std::make_unique<Index>();
  for (const Name& known : names_) {
    index->names.emplace(known.view(), &known);
  }
  index_ = std::move(index);
}

const Name* NamePool::add(const NameView& name) {
  names_.push_front(copy_of(name));
  bytes_ += sizeof(Name) + name.uri.size() + name.local.size() + name.prefix.size();
  if (index_) {
    index_->names.emplace(names_.front().view(), &names_.front());
  }
  return &names_.front();
}

}  // namespace xmlrox
