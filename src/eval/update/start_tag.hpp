#pragma once

#include <string>
#include <vector>

#include "eval/content_writer.hpp"
#include "eval/update/edit.hpp"

namespace xmlrox {

// An element's name, declarations and attributes as the edits leave them.
class StartTag {
 public:
  struct Attribute {
    const QName* name;
    std::string value;
  };

  // `edits` may be those of the whole tree.
  StartTag(const Tree& tree, Pre element, Edits edits);

  // Raises XUDY0024 for a prefix with two namespaces, and XUDY0021 for two attributes of one name.
  void check() const;

  const QName* name;
  std::vector<const Name*> declarations;
  std::vector<const QName*> new_names;  // whose prefixes must be bound
  std::vector<Attribute> attributes;
  Pre end;  // the first node after it

 private:
  void add_own_attribute(const Tree& tree, Pre pre, Edits own);
  void add_new_attributes(const PendingUpdate& update);
};

}  // namespace xmlrox
