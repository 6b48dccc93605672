// fn:id and fn:idref, over xml:id and the attributes that a document's DTD declared.
#include <algorithm>
#include <array>
#include <set>
#include <vector>

#include "eval/functions/arguments.hpp"
#include "storage/list_block.hpp"
#include "storage/value_key.hpp"
#include "xdm/nodes.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

using IdSet = std::set<std::string, std::less<>>;

// A smaller document is scanned, as its ids may recur in all the others of its segment.
constexpr Pre kMinNodesForIdIndex = 1024;

Node document_to_search(const Item& node) {
  Node root = node.node().root();
  if (root.kind() != NodeKind::Document) {
    fail_query("FODC0001", "ids are looked up in documents, and this node is in none");
  }
  return root;
}

void add_id(IdSet& ids, std::string_view word) {
  check_interrupts();
  if (is_ncname(word)) {
    ids.emplace(word);
  }
}

bool is_id(const Name& name) {
  return name.role == IdRole::Id || (name.local == "id" && name.uri == ns::kXml);
}

// Nothing when the value index may miss an id.
std::optional<std::set<ListId>> lists_with_ids(const Summary& summary) {
  std::set<ListId> lists;
  for (const Path& path : summary.paths) {
    if (path.kind == NodeKind::Attribute && is_id(summary.names[path.name])) {
      if (!summary.has_lists || summary.names[path.name].role != IdRole::Id) {
        return std::nullopt;
      }
      lists.insert(path.list);
    }
  }
  return lists;
}

void add_indexed_nodes(const Segment& segment, ListId list, std::uint32_t key, PreRange range,
                       std::vector<Pre>& pres) {
  const Runs& runs = segment.summary().lists[list].runs(ListStream::StringIndex);
  for (std::size_t index = runs.block_of_key(key - 1);
       index < runs.first_keys.size() && runs.first_keys[index] <= key; ++index) {
    check_interrupts();
    const IndexBlock block(segment, list, ListStream::StringIndex, index);
    for (std::size_t row = block.keys.lower_bound(0, key);
         row < block.rows && block.keys[row] == key; ++row) {
      if (const Pre pre = block.pres[row]; pre >= range.first && pre <= range.last) {
        pres.push_back(pre);
      }
    }
  }
}

// Ascending, and perhaps with other nodes among them. Nothing when the document must be scanned.
std::optional<std::vector<Pre>> indexed_ids(const Tree& tree, PreRange range, const IdSet& ids) {
  const Segment* segment = tree.as_segment();
  if (segment == nullptr || range.last - range.first < kMinNodesForIdIndex) {
    return std::nullopt;
  }
  const std::optional<std::set<ListId>> lists = lists_with_ids(segment->summary());
  if (!lists) {
    return std::nullopt;
  }
  std::vector<Pre> pres;
  for (const ListId list : *lists) {
    for (const std::string& id : ids) {
      add_indexed_nodes(*segment, list, string_key(id), range, pres);
    }
  }
  std::ranges::sort(pres);
  return pres;
}

Sequence fn_id(CallContext& context, Arguments arguments) {
  return elements_with_ids(node_argument(context, arguments, 1), arguments[0]);
}

bool refers_to_any(std::string_view references, const IdSet& ids) {
  for (std::string_view word = take_word(references); !word.empty(); word = take_word(references)) {
    check_interrupts();
    if (ids.contains(word)) {
      return true;
    }
  }
  return false;
}

Sequence fn_idref(CallContext& context, Arguments arguments) {
  const Node document = document_to_search(node_argument(context, arguments, 1));
  IdSet wanted;
  for (const Item& id : arguments[0]) {
    add_id(wanted, trim_space(id.string()));
  }
  const Tree& tree = document.tree();
  Sequence attributes;
  std::string scratch;
  for (Pre pre = document.pre(), last = document.info().last; pre <= last; ++pre) {
    check_interrupts();
    if (tree.node(pre).name->role == IdRole::Reference &&
        refers_to_any(tree.value(pre, scratch), wanted)) {
      attributes.push_back(document.at(pre));
    }
  }
  return attributes;
}

constexpr auto kIdFunctions = std::to_array<Definition>({
    {"fn:id(string*) element()*", fn_id, kUsesContextItem},
    {"fn:id(string*, node()) element()*", fn_id},
    {"fn:element-with-id(string*) element()*", fn_id, kUsesContextItem},
    {"fn:element-with-id(string*, node()) element()*", fn_id},
    {"fn:idref(string*) node()*", fn_idref, kUsesContextItem},
    {"fn:idref(string*, node()) node()*", fn_idref},
});

}  // namespace

Sequence elements_with_ids(const Item& node, const Sequence& ids) {
  const Node document = document_to_search(node);
  IdSet wanted;
  for (const Item& list : ids) {
    std::string_view rest = list.string();
    for (std::string_view word = take_word(rest); !word.empty(); word = take_word(rest)) {
      add_id(wanted, word);
    }
  }
  const Tree& tree = document.tree();
  Sequence elements;
  std::string scratch;
  Pre last_found = kNoPre;
  // Of the elements that share an id, the first has it.
  const auto consider = [&](Pre pre) {
    check_interrupts();
    const NodeInfo info = tree.node(pre);
    if (info.kind == NodeKind::Attribute && is_id(*info.name) &&
        wanted.erase(std::string(trim_space(tree.value(pre, scratch)))) > 0 &&
        tree.parent(pre) != last_found) {
      last_found = tree.parent(pre);
      elements.push_back(document.at(last_found));
    }
  };
  const PreRange range = {document.pre(), document.info().last};
  if (const std::optional<std::vector<Pre>> candidates = indexed_ids(tree, range, wanted)) {
    std::ranges::for_each(*candidates, consider);
  } else {
    for (Pre pre = range.first; pre <= range.last && !wanted.empty(); ++pre) {
      consider(pre);
    }
  }
  return elements;
}

Definitions id_functions() {
  return kIdFunctions;
}

}  // namespace xmlrox
