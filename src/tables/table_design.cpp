#include "tables/table_design.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/error.hpp"
#include "base/host.hpp"
#include "tables/sql_names.hpp"
#include "xdm/qname.hpp"

namespace xmlrox {
namespace {

// What lies deeper stays in a document column.
constexpr std::size_t kMaxTabledDepth = 32;

// A row must fit in a page, whatever it holds. The server moves out only values of over 24 bytes.
constexpr std::size_t kMaxRowBytes = 7800;
constexpr std::size_t kMaxTableColumns = 1000;
constexpr std::size_t kWidestCell = 28;

std::size_t most_cell_bytes(CellType type, std::size_t characters) {
  constexpr std::size_t kWidestAlignedScalar = 16;
  if (type == CellType::Text) {
    return std::min(kWidestCell, 1 + 4 * characters);
  }
  return is_any_of(type, CellType::Numeric, CellType::Document) ? kWidestCell
                                                                : kWidestAlignedScalar;
}

// The way from one element down to a path.
struct Descent {
  std::string path;
  std::vector<std::string> words;
  std::map<std::string, std::string> namespaces;

  Descent then(const Descent& step) const {
    Descent longer = *this;
    longer.path.append(path.empty() ? "" : "/").append(step.path);
    longer.words.insert(longer.words.end(), step.words.begin(), step.words.end());
    longer.namespaces.insert(step.namespaces.begin(), step.namespaces.end());
    return longer;
  }
};

struct DraftColumn {
  Descent descent;
  CellType type;
  std::size_t most_bytes;
};

struct DraftTable {
  PathId path;
  Descent from_root;
  std::optional<std::size_t> parent;  // among the drafts
  std::size_t levels_below_parent = 0;
  std::vector<DraftColumn> columns = {};
};

class Designer {
 public:
  explicit Designer(const Survey& survey) : survey_(survey), paths_(survey.paths()) {}

  std::vector<TableDesign> design() {
    for (const auto& [root, step] : steps_below(kDocumentPath)) {
      add_table({root, step, std::nullopt});
    }
    const std::vector<std::string> wanted = wanted_table_names();
    UniqueNames names;
    std::vector<std::string> first_names(wanted.size());
    std::ranges::transform(wanted, first_names.begin(),
                           [&](const std::string& name) { return names.take(name); });
    std::vector<TableDesign> tables;
    std::vector<std::size_t> first_parts;
    first_parts.reserve(drafts_.size());
    for (std::size_t index = 0; index < drafts_.size(); ++index) {
      const DraftTable& draft = drafts_[index];
      first_parts.push_back(tables.size());
      TableDesign& table = tables.emplace_back(empty_table(draft, first_names[index]));
      if (draft.parent) {
        table.parent = first_parts[*draft.parent];
      }
      add_columns(draft, names, tables);
      check_table_count(tables.size());
    }
    return tables;
  }

 private:
  static void check_table_count(std::size_t tables) {
    if (tables > kMaxDesignedTables) {
      fail(ErrorKind::LimitExceeded,
           "the documents would need more than " + std::to_string(kMaxDesignedTables) + " tables",
           "Load only the records that you need with the split option, or use xmlrox.rows.");
    }
  }

  // A name alone matches in any namespace, so only namesakes need theirs.
  Descent step_to(const SurveyPath& path, bool has_namesake) {
    const std::string axis = path.kind == NodeKind::Attribute ? "@" : "";
    const Name& name = path.name;
    Descent step = {axis + name.local, {snake_case(name.local)}, {}};
    if (!has_namesake) {
      if (!name.uri.empty()) {
        step.namespaces.emplace("", "*");
      }
      return step;
    }
    if (!name.prefix.empty()) {
      step.words = {snake_case(name.prefix + '-' + name.local)};
    }
    step.path = axis + qualified(name.uri, step) + name.local;
    for (const std::string& uri : path.other_versions) {
      step.path.append(" | ").append(axis).append(qualified(uri, step)).append(name.local);
    }
    step.path = path.other_versions.empty() ? step.path : '(' + step.path + ')';
    return step;
  }

  std::string qualified(const std::string& uri, Descent& step) {
    if (uri.empty() || uri == ns::kXml) {
      return uri.empty() ? "Q{}" : "xml:";
    }
    const std::string& prefix =
        prefixes_.try_emplace(uri, 'n' + std::to_string(prefixes_.size() + 1)).first->second;
    step.namespaces.emplace(prefix, uri);
    return prefix + ':';
  }

  std::vector<std::pair<PathId, Descent>> steps_below(PathId parent) {
    const std::vector<PathId> children = survey_.children_of(parent);
    std::map<std::pair<NodeKind, std::string_view>, int> uses;
    for (const PathId child : children) {
      ++uses[{paths_[child].kind, paths_[child].name.local}];
    }
    std::vector<std::pair<PathId, Descent>> steps;
    steps.reserve(children.size());
    for (const PathId child : children) {
      check_interrupts();
      const SurveyPath& path = paths_[child];
      steps.emplace_back(child, step_to(path, uses[{path.kind, path.name.local}] > 1));
    }
    return steps;
  }

  const std::set<std::string_view>& names_below(PathId id) {
    const auto [entry, is_new] = names_below_.try_emplace(id);
    for (const PathId child : is_new ? survey_.children_of(id) : std::vector<PathId>()) {
      entry->second.insert(paths_[child].name.local);
    }
    return entry->second;
  }

  // An <Id> inside an <Id> is no recursion unless it is built like it.
  bool is_kept_whole(PathId id) {
    const SurveyPath& path = paths_[id];
    std::size_t depth = 1;
    bool is_recursive = false;
    for (PathId above = path.parent; path.is_ever_parent && above != kDocumentPath;
         above = paths_[above].parent, ++depth) {
      is_recursive =
          is_recursive || (paths_[above].name.local == path.name.local &&
                           std::ranges::any_of(names_below(id), [&](std::string_view child) {
                             return names_below(above).contains(child);
                           }));
    }
    return path.is_ever_mixed || is_recursive || depth >= kMaxTabledDepth;
  }

  void add_table(DraftTable table) {
    const std::size_t index = drafts_.size();
    check_table_count(index + 1);
    const SurveyPath& path = paths_[table.path];
    if (!table.parent) {
      table.columns.push_back({{"document-uri(/)", {"uri"}, {}}, CellType::Text, kWidestCell});
      if (!path.other_versions.empty()) {
        table.columns.push_back(
            {{"namespace-uri()", {"namespace"}, {}}, CellType::Text, kWidestCell});
      }
    }
    drafts_.push_back(std::move(table));
    add_path(drafts_[index].path, {}, index);
  }

  // An element that is always empty still tells something by being there, unless its row does.
  static bool needs_own_column(const SurveyPath& path, bool is_row) {
    return path.kind == NodeKind::Attribute || path.values.values() > path.values.blanks() ||
           (path.is_ever_bare && (!is_row || path.child_paths == 0));
  }

  void add_path(PathId id, const Descent& from_row, std::size_t table) {
    check_interrupts();
    const SurveyPath& path = paths_[id];
    const bool is_row = from_row.words.empty();
    Descent own = from_row;
    if (is_kept_whole(id)) {
      drafts_[table].columns.push_back(
          {is_row ? Descent{".", {"content"}, {}} : own, CellType::Document, kWidestCell});
      return;
    }
    if (needs_own_column(path, is_row)) {
      own = is_row ? Descent{path.is_ever_parent ? "self::*" : ".", {"value"}, {}} : own;
      own.path += path.is_ever_parent ? "[not(*)]" : "";
      const CellType type = path.values.type();
      drafts_[table].columns.push_back({own, type, most_cell_bytes(type, path.values.longest())});
    }
    for (const auto& [child, step] : steps_below(id)) {
      const Descent to_child = from_row.then(step);
      if (paths_[child].repeats()) {
        add_table({child, drafts_[table].from_root.then(to_child), table, to_child.words.size()});
      } else {
        add_path(child, to_child, table);
      }
    }
  }

  // Tables of one name take the names of the elements above them, until they differ.
  std::vector<std::string> wanted_table_names() const {
    std::vector<std::string> names(drafts_.size());
    for (std::size_t words = 1; words <= kMaxTabledDepth; ++words) {
      const std::multiset<std::string> uses(names.begin(), names.end());
      for (std::size_t index = 0; index < names.size(); ++index) {
        if (words == 1 || uses.count(names[index]) > 1) {
          names[index] = name_from_words(drafts_[index].from_root.words, words);
        }
      }
    }
    return names;
  }

  static TableDesign empty_table(const DraftTable& draft, std::string name) {
    std::string parent_path;
    for (std::size_t level = 0; level < draft.levels_below_parent; ++level) {
      parent_path += level == 0 ? ".." : "/..";
    }
    return {std::move(name), std::nullopt, '/' + draft.from_root.path,
            parent_path,     {},           draft.from_root.namespaces};
  }

  // To the last table, and to further parts of it when that is full.
  static void add_columns(const DraftTable& draft, UniqueNames& table_names,
                          std::vector<TableDesign>& tables) {
    const std::size_t first_part = tables.size() - 1;
    UniqueNames names;
    for (const char* system_column : {"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"}) {
      names.take(system_column);
    }
    std::size_t row_bytes = 0;
    for (const DraftColumn& column : draft.columns) {
      check_interrupts();
      if ((row_bytes += column.most_bytes) > kMaxRowBytes ||
          tables.back().columns.size() == kMaxTableColumns) {
        tables.push_back(empty_table(draft, table_names.take(tables[first_part].name)));
        tables.back().parent = first_part;
        tables.back().parent_path = ".";
        row_bytes = column.most_bytes;
      }
      const Descent& descent = column.descent;
      tables.back().columns.push_back(
          {names.take(name_from_words(descent.words, SIZE_MAX)), descent.path, column.type});
      tables.back().namespaces.insert(descent.namespaces.begin(), descent.namespaces.end());
    }
  }

  const Survey& survey_;
  const std::vector<SurveyPath>& paths_;
  std::vector<DraftTable> drafts_;
  std::map<std::string, std::string> prefixes_;  // by namespace
  std::map<PathId, std::set<std::string_view>> names_below_;
};

}  // namespace

std::vector<TableDesign> design_tables(const Survey& survey) {
  return Designer(survey).design();
}

}  // namespace xmlrox
