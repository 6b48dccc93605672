#pragma once

#include "shred/dtd_source.hpp"
#include "xdm/resources.hpp"

namespace xmlrox {

// A system identifier leads to the resource of that uri, or else to the one that ends like it.
class ResourceDtds final : public DtdSource {
 public:
  ResourceDtds(std::shared_ptr<Resources> resources, std::string collection)
      : resources_(std::move(resources)), collection_(std::move(collection)) {}

  std::shared_ptr<const ExternalDtd> find_dtd(std::string_view system_id,
                                              const std::string& parameters) override;
  std::optional<std::string> find_entity(std::string_view system_id) override;

 private:
  std::optional<Resource> find(std::string_view system_id);

  std::shared_ptr<Resources> resources_;
  std::string collection_;
};

}  // namespace xmlrox
