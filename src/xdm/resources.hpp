// Texts that the host keeps beside the documents: schemas, rules, DTDs and modules. Each has a uri
// within a collection, and is named `collection/uri`.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/byte_stream.hpp"

namespace xmlrox {

inline constexpr std::size_t kMaxResourceBytes = std::size_t{64} << 20;

struct ResourceList {
  std::uint64_t version = 0;      // differs after any change, and between collections
  std::vector<std::string> uris;  // ascending
};

struct Resource {
  std::string name() const { return collection + '/' + uri; }

  std::string collection;
  std::string uri;
  std::uint64_t version = 0;  // of its list
};

class Resources {
 public:
  virtual ~Resources() = default;

  // Null when there is no such collection.
  virtual std::shared_ptr<const ResourceList> list(std::string_view collection) = 0;
  virtual void check_may_read(std::string_view collection) = 0;
  virtual std::string read(const Resource& resource) = 0;

  // These check that what they find may be read.
  std::optional<Resource> find(std::string_view name);
  std::optional<Resource> find_in(std::string_view collection, std::string_view uri);

  // In the collection of `base`. An absolute reference is itself the uri.
  std::optional<Resource> find_beside(const Resource& base, std::string_view reference);

  // Beside the module that names it, if that is a library, or else by its whole name.
  std::optional<Resource> find_from(const std::optional<Resource>& module, std::string_view name) {
    const std::optional<Resource> beside = module ? find_beside(*module, name) : std::nullopt;
    return beside ? beside : find(name);
  }

  // The one whose uri ends in the most segments of this path, if only one does.
  std::optional<Resource> find_by_ending(std::string_view collection, std::string_view path);
};

// The uri that `reference` stands for in the resource at `base_uri`.
std::string resolve_resource_uri(std::string_view reference, std::string_view base_uri);

// All of a text file. Fails for bytes that are not of its encoding.
std::string decode_resource(ByteStream bytes, const std::optional<std::string>& forced_encoding);

// Notes what a compilation reads. It then gives the same answers again, whatever has changed.
class ResourceLog final : public Resources {
 public:
  explicit ResourceLog(Resources& source) : source_(&source) {}

  // From now on it knows only what it has noted.
  void close() { source_ = nullptr; }

  // Fails if they may no longer be read.
  bool agrees_with(Resources& current) const;

  std::shared_ptr<const ResourceList> list(std::string_view collection) override;
  void check_may_read(std::string_view collection) override;
  std::string read(const Resource& resource) override;

 private:
  Resources* source_;
  std::map<std::string, std::shared_ptr<const ResourceList>, std::less<>> lists_;
  std::map<std::pair<std::string, std::string>, std::string> texts_;  // by collection and uri
};

}  // namespace xmlrox
