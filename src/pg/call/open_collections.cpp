#include "pg/call/open_collections.hpp"

#include "pg/owned.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/xact.h"
}

namespace xmlrox::pg {
namespace {

using CollectionList = std::vector<std::unique_ptr<StoredCollection>>;

// A call that names another collection on every row must not keep them all.
constexpr std::size_t kMaxKeptCollections = 16;

CollectionList::iterator find_by_id(CollectionList& list, Oid id) {
  return std::ranges::find_if(list, [&](const auto& open) { return open->id() == id; });
}

bool are_current(const CollectionList& list) {
  return list.size() <= kMaxKeptCollections &&
         std::ranges::all_of(list, [](const auto& open) { return open->is_current(); });
}

// What the planner has opened. It lasts until the end of the transaction at most.
class PlannedCollections {
 public:
  PlannedCollections() = default;
  PlannedCollections(const PlannedCollections&) = delete;
  PlannedCollections& operator=(const PlannedCollections&) = delete;
  ~PlannedCollections() { instance_ = nullptr; }

  static CollectionList& current() {
    if (instance_ == nullptr) {
      instance_ = make_owned<PlannedCollections>(TopTransactionContext);
    }
    // Locks go with an aborted subtransaction, and privileges are checked for each statement.
    const Moment now(GetCurrentStatementStartTimestamp(), GetCurrentSubTransactionId());
    if (instance_->opened_ != now || !are_current(instance_->list_)) {
      instance_->list_.clear();
      instance_->opened_ = now;
    }
    return instance_->list_;
  }

 private:
  using Moment = std::pair<TimestampTz, SubTransactionId>;

  static inline PlannedCollections* instance_ = nullptr;
  CollectionList list_;
  Moment opened_;
};

std::unique_ptr<StoredCollection> take_or_open(Oid id) {
  CollectionList& planned = PlannedCollections::current();
  const auto found = find_by_id(planned, id);
  if (found == planned.end()) {
    return StoredCollection::open(id);
  }
  std::unique_ptr<StoredCollection> taken = std::move(*found);
  planned.erase(found);
  return taken;
}

}  // namespace

void OpenCollections::refresh() {
  if (statement_ != GetCurrentStatementStartTimestamp() || !are_current(open_)) {
    open_.clear();
    by_name_.clear();
    statement_ = GetCurrentStatementStartTimestamp();
  }
}

void OpenCollections::release() const noexcept {
  for (const auto& collection : open_) {
    collection->release();
  }
}

const StoredCollection& OpenCollections::open(Oid id) {
  const auto found = find_by_id(open_, id);
  return found != open_.end() ? **found : *open_.emplace_back(take_or_open(id));
}

const StoredCollection& OpenCollections::open(SourceKind kind, Datum source) {
  if (kind == SourceKind::CollectionId) {
    return open(DatumGetObjectId(source));
  }
  const std::string_view name = utf8_of(source);
  const StoredCollection* named = open_named(name);
  if (named == nullptr) {
    refuse_unknown_collection(name);
  }
  return *named;
}

std::optional<StoredNode> OpenCollections::find_node(const NodeValue& node) {
  if (node.is_foreign() ||
      (find_by_id(open_, node.collection) == open_.end() && !lock_collection(node.collection))) {
    return std::nullopt;
  }
  const std::optional<StoredNode> found =
      open(node.collection).collection().find_node(node.address());
  const bool is_declaration = found && found->segment->node(found->pre).kind == NodeKind::Namespace;
  return is_declaration ? std::nullopt : found;
}

StoredNode OpenCollections::require_node(const NodeValue& node) {
  const std::optional<StoredNode> found = find_node(node);
  if (!found) {
    fail_sql(ERRCODE_UNDEFINED_OBJECT, "node \"" + label_of(node) + "\" does not exist",
             "A node lasts until its document is changed or deleted. xmlrox.node_exists tells.");
  }
  return *found;
}

const Collection* OpenCollections::open_collection(std::string_view name) {
  const StoredCollection* named = open_named(name);
  return named == nullptr ? nullptr : &named->collection();
}

std::optional<StoredNode> OpenCollections::find_document(const Collection& collection,
                                                         std::string_view uri) {
  const auto owner = std::ranges::find_if(
      open_, [&](const auto& open) { return &open->collection() == &collection; });
  const std::optional<DocumentId> id =
      owner == open_.end() ? std::nullopt : (*owner)->find_uri(uri);
  return id ? collection.find_document(*id) : std::nullopt;
}

const StoredCollection* OpenCollections::open_named(std::string_view name) {
  if (const auto known = by_name_.find(name); known != by_name_.end()) {
    return known->second;
  }
  const Oid id = lock_collection(name, Access::Read);
  return OidIsValid(id) ? by_name_.emplace(name, &open(id)).first->second : nullptr;
}

std::vector<DocumentId> documents_named(const StoredCollection& stored,
                                        std::span<const std::string> uris) {
  std::set<DocumentId> documents;
  for (const std::string& uri : uris) {
    if (const std::optional<DocumentId> document = stored.find_uri(uri)) {
      documents.insert(*document);
    }
  }
  return {documents.begin(), documents.end()};
}

const StoredCollection& open_for_planning(Oid id) {
  std::unique_ptr<StoredCollection> collection = take_or_open(id);
  return *PlannedCollections::current().emplace_back(std::move(collection));
}

}  // namespace xmlrox::pg
