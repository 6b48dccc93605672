#include "xdm/resources.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/host.hpp"
#include "input/decoding.hpp"
#include "xdm/text.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {
namespace {

bool ends_with_segments(std::string_view uri, std::string_view ending) {
  return uri.ends_with(ending) &&
         (uri.size() == ending.size() || uri[uri.size() - ending.size() - 1] == '/');
}

}  // namespace

// A collection's name may itself hold a slash.
std::optional<Resource> Resources::find(std::string_view name) {
  constexpr std::size_t kLongestCollectionName = 255;
  std::optional<Resource> found;
  for (std::size_t slash = name.find('/', 1); !found && slash <= kLongestCollectionName;
       slash = name.find('/', slash + 1)) {
    found = find_in(name.substr(0, slash), name.substr(slash + 1));
  }
  return found;
}

std::optional<Resource> Resources::find_in(std::string_view collection, std::string_view uri) {
  const std::shared_ptr<const ResourceList> all = list(collection);
  if (all == nullptr || !std::binary_search(all->uris.begin(), all->uris.end(), uri)) {
    return std::nullopt;
  }
  check_may_read(collection);
  return Resource{std::string(collection), std::string(uri), all->version};
}

std::optional<Resource> Resources::find_beside(const Resource& base, std::string_view reference) {
  std::optional<Resource> found =
      find_in(base.collection, resolve_resource_uri(reference, base.uri));
  return found
             ? found
             : find_in(base.collection, resolve_resource_uri(percent_decoded(reference), base.uri));
}

std::optional<Resource> Resources::find_by_ending(std::string_view collection,
                                                  std::string_view path) {
  const std::shared_ptr<const ResourceList> all = list(collection);
  if (all == nullptr) {
    return std::nullopt;
  }
  std::vector<std::string_view> candidates(all->uris.begin(), all->uris.end());
  for (std::size_t begin = path.size(); begin > 0;) {
    check_interrupts();
    begin = begin < 2 ? 0 : path.rfind('/', begin - 2) + 1;
    std::erase_if(candidates, [&](std::string_view uri) {
      return !ends_with_segments(uri, path.substr(begin));
    });
    if (candidates.size() < 2) {
      return candidates.empty() ? std::nullopt : find_in(collection, candidates.front());
    }
  }
  return std::nullopt;
}

// The base is any text, so its folders are kept from the syntax of uris.
std::string resolve_resource_uri(std::string_view reference, std::string_view base_uri) {
  if (is_absolute_uri(reference)) {
    return std::string(reference);
  }
  if (is_absolute_uri(base_uri)) {
    return resolve_uri(reference, base_uri);
  }
  const std::string_view folder =
      reference.starts_with('/') ? "" : base_uri.substr(0, base_uri.rfind('/') + 1);
  return remove_dot_segments(
      std::string(folder).append(reference.substr(reference.starts_with('/') ? 1 : 0)));
}

std::string decode_resource(ByteStream bytes, const std::optional<std::string>& forced_encoding) {
  const std::string encoding = find_encoding(bytes.unread, forced_encoding, false).name;
  ByteStream decoded = decode(std::move(bytes), encoding, false);
  std::string text;
  while (decoded.refill()) {
    check_interrupts();
    text += std::exchange(decoded.unread, {});
    if (text.size() > kMaxResourceBytes) {
      fail(ErrorKind::LimitExceeded,
           "a resource can have " + std::to_string(kMaxResourceBytes >> 20U) + " MB at most");
    }
  }
  if (!is_valid_utf8(text)) {
    fail(ErrorKind::InvalidDocument, "the bytes are not " + encoding,
         "Name the encoding with the option encoding, or leave the file out with include.");
  }
  return text;
}

bool ResourceLog::agrees_with(Resources& current) const {
  for (const auto& [collection, noted] : lists_) {
    const std::shared_ptr<const ResourceList> now = current.list(collection);
    if (now == nullptr ? noted != nullptr : noted == nullptr || noted->version != now->version) {
      return false;
    }
  }
  for (const auto& [name, text] : texts_) {
    current.check_may_read(name.first);
  }
  return true;
}

std::shared_ptr<const ResourceList> ResourceLog::list(std::string_view collection) {
  if (const auto noted = lists_.find(collection); noted != lists_.end()) {
    return noted->second;
  }
  return source_ == nullptr ? nullptr
                            : lists_.emplace(collection, source_->list(collection)).first->second;
}

void ResourceLog::check_may_read(std::string_view collection) {
  if (source_ != nullptr) {
    source_->check_may_read(collection);
  }
}

std::string ResourceLog::read(const Resource& resource) {
  std::pair key(resource.collection, resource.uri);
  if (source_ != nullptr && !texts_.contains(key)) {
    texts_.emplace(key, source_->read(resource));
  }
  return texts_.at(key);
}

}  // namespace xmlrox
