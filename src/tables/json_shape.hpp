#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "storage/collection.hpp"
#include "tables/survey.hpp"

namespace xmlrox {

// What makes the JSON of all the elements of some documents alike, so that one path reads them all.
class JsonShape {
 public:
  static JsonShape of_collection(const Collection& collection);
  static JsonShape of_survey(const Survey& survey);

  // As the options ask for them, by key.
  void add_array(std::string_view name);
  void add_object(std::string_view name);

  // The name repeats somewhere.
  bool is_array(const Name& element) const;

  // Somewhere under a parent of that name, it has attributes or child elements.
  bool is_object(std::string_view parent, const Name& element) const;

  // Under such a parent, another namespace has its local name too.
  bool needs_prefix(const Name& parent, NodeKind kind, const Name& name) const;

 private:
  // The hash of a trait, and of the namespace that it is about, if any.
  using Trait = std::pair<std::uint64_t, std::uint64_t>;

  static JsonShape of_segment(const Collection& collection, std::size_t index);
  void add_path(std::string_view grandparent, const Name& parent, NodeKind kind, const Name& name,
                bool repeats);
  void put_in_order();
  bool has(std::uint64_t trait) const;

  std::vector<Trait> traits_;
};

// It makes a null, and no member.
bool is_nil_attribute(NodeKind kind, const NameView& name);

}  // namespace xmlrox
