#include "eval/environment.hpp"

namespace xmlrox {

Sequence documents_of(const Collection& collection) {
  Sequence documents;
  for (const StoredNode& document : collection.documents()) {
    check_interrupts();
    documents.push_back(Node(*document.segment, document.pre));
  }
  return documents;
}

std::optional<Node> Catalog::document(std::string_view uri, const Collection* source) {
  std::optional<StoredNode> found;
  if (source != nullptr) {
    found = find_document(*source, uri);
  }
  // A collection's name may itself hold a slash.
  for (std::size_t slash = uri.find('/'); !found && slash != std::string_view::npos;
       slash = uri.find('/', slash + 1)) {
    check_interrupts();
    if (const Collection* other = slash == 0 ? nullptr : open_collection(uri.substr(0, slash))) {
      found = find_document(*other, uri.substr(slash + 1));
    }
  }
  return found ? std::optional(Node(*found->segment, found->pre)) : std::nullopt;
}

std::optional<Sequence> Catalog::collection(std::string_view name) {
  const Collection* found = open_collection(name);
  return found != nullptr ? std::optional(documents_of(*found)) : std::nullopt;
}

}  // namespace xmlrox
