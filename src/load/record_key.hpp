#pragma once

#include <map>
#include <memory>
#include <string>

#include "engine/query.hpp"
#include "storage/tree.hpp"

namespace xmlrox {

// The `key` option: a path from the element of a record to its uri. A name without a prefix matches
// in any namespace, and a prefix means what it does in the record.
class RecordKey {
 public:
  explicit RecordKey(std::string path);

  // Fails with InvalidDocument unless the path gives one value that is not blank.
  std::string uri_of(const Tree& tree, Pre element);

 private:
  void bind_prefixes(const Tree& tree, Pre element);
  void compile();
  std::string first_value(const Source& record) const;

  std::string path_;
  CompileOptions options_;
  std::shared_ptr<const Query> query_;
  bool uses_prefixes_ = false;
};

}  // namespace xmlrox
