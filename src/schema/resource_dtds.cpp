#include "schema/resource_dtds.hpp"

#include "base/host.hpp"
#include "base/lru_cache.hpp"
#include "base/memory.hpp"
#include "input/xml_text.hpp"
#include "schema/validator_process.hpp"

namespace xmlrox {
namespace {

constexpr std::size_t kMaxCachedDtds = 32;
constexpr std::size_t kMaxCachedDtdBytes = std::size_t{16} << 20;

ExternalDtd read_external_dtd(validator::FieldReader fields) {
  ExternalDtd dtd;
  dtd.attribute_lists = fields.text();
  while (!fields.at_end()) {
    const std::string_view name = fields.text();
    dtd.entities.emplace(name,
                         ExternalDtd::Entity{fields.byte<bool>(), std::string(fields.text())});
  }
  return dtd;
}

}  // namespace

std::optional<Resource> ResourceDtds::find(std::string_view system_id) {
  const std::optional<Resource> found = find_resource_at(*resources_, collection_, system_id);
  std::string path(system_id);
  std::ranges::replace(path, '\\', '/');
  return found ? found : resources_->find_by_ending(collection_, path);
}

std::shared_ptr<const ExternalDtd> ResourceDtds::find_dtd(std::string_view system_id,
                                                          const std::string& parameters) {
  const std::optional<Resource> resource = find(system_id);
  if (!resource) {
    return nullptr;
  }
  using Key = std::tuple<std::uint64_t, std::string, std::string>;
  static LruCache<Key, std::shared_ptr<const ExternalDtd>> cache(kMaxCachedDtds,
                                                                 kMaxCachedDtdBytes);
  const Key key(resource->version, resource->uri, parameters);
  if (const auto* known = cache.find(key)) {
    return *known;
  }
  const SeparateAccount of_cache;
  ValidatorProcess& process = ValidatorProcess::instance();
  process.ensure_running();
  validator::MessageWriter request(validator::Message::ReadDtd);
  request.number(std::min(kMaxCompileBytes, host.memory_limit()));
  request.text(url_of_resource(resource->uri)).text(parameters);
  const validator::FieldReader answer = process.compile(request, *resource, *resources_);
  auto dtd = std::make_shared<const ExternalDtd>(read_external_dtd(answer));
  cache.add(key, dtd, answer.rest().size() + parameters.size());
  return dtd;
}

std::optional<std::string> ResourceDtds::find_entity(std::string_view system_id) {
  const std::optional<Resource> resource = find(system_id);
  if (!resource) {
    return std::nullopt;
  }
  std::string text = resources_->read(*resource);
  text.erase(0, text.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0);
  return text.erase(0, leading_declaration(text).size());
}

}  // namespace xmlrox
