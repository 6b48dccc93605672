// Values of type xmlrox.doc, which are packed trees. What these make is in the current memory
// context.
#pragma once

#include <string>
#include <string_view>

#include "engine/query.hpp"
#include "pg/postgres.hpp"
#include "shred/packer.hpp"
#include "storage/packed_tree.hpp"

namespace xmlrox::pg {

// The payload of a value. It frees its detoasted copy, as the functions of an index must.
class Detoasted {
 public:
  explicit Detoasted(Datum value);
  Detoasted(const Detoasted&) = delete;
  Detoasted& operator=(const Detoasted&) = delete;
  ~Detoasted();

  std::string_view bytes() const { return {VARDATA_ANY(plain_), VARSIZE_ANY_EXHDR(plain_)}; }

 private:
  varlena* plain_;
  bool is_copy_ = false;
};

Datum finish_doc(Packer& packer);
Datum doc_from_text(std::string_view utf8);

// Their encoding is told as a file's is.
Datum doc_from_bytes(std::string_view bytes);

// An element or a document, as a value of its own. Any other node gives a fragment.
Datum doc_from_node(const Node& node, bool may_be_constructed);

// The current item, and with `takes_rest` those after it.
Datum doc_from_items(Rows& items, bool takes_rest, bool may_be_constructed);

// In UTF-8. With its mark, an element reads back as an element and not as a document.
std::string xml_of_doc(Datum doc, bool marks_element);

}  // namespace xmlrox::pg
