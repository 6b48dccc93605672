#include "pg/schema/stored_resources.hpp"

#include <xxhash.h>

#include "base/lru_cache.hpp"
#include "base/memory.hpp"
#include "pg/compat.hpp"
#include "pg/owned.hpp"
#include "pg/schema/side_table.hpp"
#include "pg/store/layout.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/store/viewpoint.hpp"
#include "pg/text.hpp"
#include "schema/resource_dtds.hpp"

extern "C" {
#include "access/detoast.h"
#include "access/heapam.h"
#include "access/tableam.h"
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

constexpr SideTable::Shape kResources = {"resources", "uri", "content", TEXTOID};
constexpr std::size_t kMaxKnownDirectories = 64;

// `visit` must throw nothing.
template <typename Visit>
void for_each_visible_row(const SideTable& table, const Visit& visit) {
  TableScanDesc scan =
      table_beginscan_strat(table.relation, GetActiveSnapshot(), 0, nullptr, false, false);
  while (HeapTuple row = heap_getnext(scan, ForwardScanDirection)) {
    visit(row);
  }
  table_endscan(scan);
}

// A row's version is told by its place and by the command that wrote it. So this reads no text,
// needs no trigger, and holds however the table is written, on a replica too.
std::uint64_t version_of(const SideTable& table) {
  std::uint64_t version = 0;
  const auto add = [&](const std::array<std::uint32_t, 4>& facts) {
    version = XXH3_64bits_withSeed(facts.data(), sizeof facts, version);
  };
  add({RelationGetRelid(table.relation), table.relation->rd_rel->relfilenode,
       static_cast<std::uint32_t>(table.key), static_cast<std::uint32_t>(table.value)});
  for_each_visible_row(table, [&](HeapTuple row) {
    add({ItemPointerGetBlockNumber(&row->t_self), ItemPointerGetOffsetNumber(&row->t_self),
         HeapTupleHeaderGetRawXmin(row->t_data), HeapTupleHeaderGetRawCommandId(row->t_data)});
  });
  return version;
}

// What this process knows of one collection's resources.
struct Directory {
  Viewpoint checked{};
  Oid schema = InvalidOid;
  Oid table = InvalidOid;
  std::shared_ptr<const ResourceList> list = std::make_shared<ResourceList>();
  std::map<std::string, ItemPointerData> rows;
};

void read_directory(Directory& directory) {
  struct Entry {
    Datum uri;
    ItemPointerData row;
  };
  const ScratchContext scratch;
  ::List* entries = nullptr;
  const std::uint64_t version = call_pg([&]() -> std::uint64_t {
    const SideTable table = SideTable::open(directory.schema, kResources);
    if (table.relation == nullptr) {
      return 0;
    }
    directory.table = RelationGetRelid(table.relation);
    const std::uint64_t now = version_of(table);
    if (now != directory.list->version) {
      for_each_visible_row(table, [&](HeapTuple row) {
        if (const NullableDatum uri = table.key_of(row);
            !uri.isnull && !table.value_of(row).isnull) {
          auto* entry = static_cast<Entry*>(palloc(sizeof(Entry)));
          *entry = {PointerGetDatum(PG_DETOAST_DATUM_COPY(uri.value)), row->t_self};
          entries = lappend(entries, entry);
        }
      });
    }
    table.close();
    return now;
  });
  if (version == directory.list->version) {
    return;
  }
  const SeparateAccount of_cache;
  std::map<std::string, ItemPointerData> rows;
  for (int index = 0; index < list_length(entries); ++index) {
    const auto* entry = static_cast<const Entry*>(list_nth(entries, index));
    rows.emplace(comparable_text(entry->uri), entry->row);
  }
  auto list = std::make_shared<ResourceList>();
  list->version = version;
  for (const auto& [uri, row] : rows) {
    list->uris.push_back(uri);
  }
  directory.list = std::move(list);
  directory.rows = std::move(rows);
}

// Null when there is no such collection.
std::shared_ptr<Directory> directory_of(std::string_view collection) {
  static LruCache<std::string, std::shared_ptr<Directory>> known(kMaxKnownDirectories, 0);
  const std::string name(collection);
  const std::shared_ptr<Directory>* found = known.find(name);
  std::shared_ptr<Directory> directory = found != nullptr ? *found : nullptr;
  if (!ActiveSnapshotSet()) {
    return nullptr;
  }
  if (directory != nullptr && directory->checked == Viewpoint::now()) {
    return directory;
  }
  const Oid id = lock_collection(collection, Access::Read);
  if (!OidIsValid(id)) {
    return nullptr;
  }
  if (directory == nullptr) {
    const SeparateAccount of_cache;
    known.add(name, directory = std::make_shared<Directory>(), 0);
  }
  directory->schema = call_pg([&] { return schema_of_collection(id); });
  read_directory(*directory);
  directory->checked = Viewpoint::now();
  return directory;
}

class StoredResources final : public Resources {
 public:
  explicit StoredResources(Oid role) : role_(role) {}

  std::shared_ptr<const ResourceList> list(std::string_view collection) override {
    const std::shared_ptr<Directory> directory = directory_of(collection);
    if (directory == nullptr) {
      return nullptr;
    }
    call_pg([&] {
      if (const AclResult result = schema_aclcheck(directory->schema, role(), ACL_USAGE);
          result != ACLCHECK_OK) {
        aclcheck_error(result, OBJECT_SCHEMA, get_namespace_name(directory->schema));
      }
    });
    return directory->list;
  }

  void check_may_read(std::string_view collection) override {
    const std::shared_ptr<Directory> directory = directory_of(collection);
    if (directory == nullptr) {
      refuse_unknown_collection(collection);
    }
    if (call_pg([&] { return pg_class_aclcheck(directory->table, role(), ACL_SELECT); }) !=
        ACLCHECK_OK) {
      fail_sql(
          ERRCODE_INSUFFICIENT_PRIVILEGE,
          "permission denied for the resources of collection \"" + std::string(collection) + '"',
          "This needs SELECT on its table resources.");
    }
    if (call_pg([&] { return check_enable_rls(directory->table, role_, true); }) == RLS_ENABLED) {
      fail_sql(ERRCODE_INSUFFICIENT_PRIVILEGE,
               "the resources of collection \"" + std::string(collection) + "\" have row security",
               "Keep resources with different readers in different collections.");
    }
  }

  std::string read(const Resource& resource) override {
    const std::shared_ptr<Directory> directory = directory_of(resource.collection);
    if (directory == nullptr || !directory->rows.contains(resource.uri)) {
      fail(ErrorKind::MissingResource, "resource \"" + resource.name() + "\" no longer exists");
    }
    const ScratchContext scratch;
    HeapTupleData row{};
    row.t_self = directory->rows.at(resource.uri);
    const Datum content = call_pg([&] {
      const SideTable table = SideTable::open(directory->schema, kResources);
      Buffer buffer = InvalidBuffer;
      if (table.relation == nullptr ||
          !heap_fetch(table.relation, GetActiveSnapshot(), &row, &buffer, false)) {
        elog(ERROR, "the row of a resource is gone");
      }
      const Datum stored = table.value_of(&row).value;
      const Datum copy = toast_raw_datum_size(stored) > kMaxResourceBytes + VARHDRSZ
                             ? 0
                             : PointerGetDatum(PG_DETOAST_DATUM_COPY(stored));
      ReleaseBuffer(buffer);
      table.close();
      return copy;
    });
    if (content == 0) {
      fail(ErrorKind::LimitExceeded, "resource \"" + resource.name() + "\" has more than " +
                                         std::to_string(kMaxResourceBytes >> 20U) + " MB");
    }
    return std::string(utf8_of(content));
  }

 private:
  Oid role() const { return OidIsValid(role_) ? role_ : GetUserId(); }

  Oid role_;
};

}  // namespace

const std::shared_ptr<Resources>& users_resources() {
  static const std::shared_ptr<Resources> resources = resources_of_role(InvalidOid);
  return resources;
}

std::shared_ptr<Resources> resources_of_role(Oid role) {
  return std::make_shared<StoredResources>(role);
}

std::shared_ptr<DtdSource> dtds_in(std::string collection) {
  return std::make_shared<ResourceDtds>(users_resources(), std::move(collection));
}

}  // namespace xmlrox::pg
