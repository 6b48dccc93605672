#include "pg/scan/readable_collections.hpp"

#include "pg/call/open_collections.hpp"
#include "pg/scan/constant_query.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg::plan {

const Collection* ReadableCollections::open_source(Signature signature, const List* arguments) {
  const std::optional<Datum> source = constant_argument(arguments, 0);
  if (!source) {
    return nullptr;
  }
  return signature.source == SourceKind::CollectionId ? open(DatumGetObjectId(*source))
                                                      : open_collection(utf8_of(*source));
}

const Collection* ReadableCollections::open_collection(std::string_view name) {
  return may_read_collection(find_collection(name)) ? open(lock_collection(name, Access::Read))
                                                    : nullptr;
}

const Collection* ReadableCollections::open(Oid id) {
  const auto known = std::ranges::find(open_, id, &StoredCollection::id);
  if (known != open_.end()) {
    return &(*known)->collection();
  }
  if (!OidIsValid(id) || !may_read_collection(id)) {
    return nullptr;
  }
  // Only one can be kept for the run, since asking for another might close it.
  open_.push_back(open_.empty() ? &open_for_planning(id)
                                : owned_.emplace_back(StoredCollection::open(id)).get());
  return &open_.back()->collection();
}

std::vector<Oid> ReadableCollections::release() const {
  std::vector<Oid> ids;
  for (const StoredCollection* collection : open_) {
    collection->release();
    ids.push_back(collection->id());
  }
  return ids;
}

}  // namespace xmlrox::pg::plan
