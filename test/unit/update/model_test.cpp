// Random edits of random documents, beside a mutable tree to which they are applied one at a time,
// in the order of the specification.
#include <gtest/gtest.h>

#include <list>
#include <set>

#include "engine/update_run.hpp"
#include "shred/segment_revision.hpp"
#include "storage/packed_tree.hpp"
#include "storage/verify.hpp"
#include "support/explained.hpp"
#include "support/packed.hpp"
#include "support/queries.hpp"
#include "support/random_xml.hpp"
#include "support/test_collection.hpp"
#include "support/updating.hpp"
#include "xdm/canonical.hpp"
#include "xdm/serialize.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox::test {
namespace {

struct ModelNode {
  NodeKind kind;
  Name name = {};
  std::string value = {};
  ModelNode* parent = nullptr;
  std::list<ModelNode*> attached = {};
  std::list<ModelNode*> children = {};

  std::list<ModelNode*>& siblings() const {
    return is_attached(kind) ? parent->attached : parent->children;
  }
};

class Model {
 public:
  explicit Model(const std::string& xml) {
    const Source source = parsed_source(xml);
    const Tree& tree = source.node.value().tree();
    std::string scratch;
    for (Pre pre = 0; pre <= tree.node(0).last; ++pre) {
      const NodeInfo info = tree.node(pre);
      ModelNode* node = make({info.kind, *info.name, std::string(tree.value(pre, scratch))});
      if (pre > 0) {
        node->parent = &nodes_[tree.parent(pre)];
        node->siblings().push_back(node);
      }
      if (pre > 0 && info.kind != NodeKind::Namespace) {
        targets.push_back(node);
      }
    }
  }

  ModelNode* make(ModelNode node) { return &nodes_.emplace_back(std::move(node)); }

  std::string xml() const {
    std::string text;
    XmlWriter writer(text);
    write(nodes_.front(), writer);
    return std::string(writer.take());
  }

  std::vector<ModelNode*> targets;  // as (//node() | //@*) has them

 private:
  static void write(const ModelNode& node, NodeSink& sink) {
    switch (node.kind) {
      case NodeKind::Attribute:
        return sink.attribute(node.name.view(), node.value);
      case NodeKind::Namespace:
        return sink.declare_namespace(node.name.local, node.name.uri);
      case NodeKind::Text:
        return sink.text(node.value);
      case NodeKind::Comment:
        return sink.comment(node.value);
      case NodeKind::ProcessingInstruction:
        return sink.processing_instruction(node.name.local, node.value);
      case NodeKind::Element:
        sink.start_element(node.name.view());
        break;
      case NodeKind::Document:
        break;
    }
    for (const auto* parts : {&node.attached, &node.children}) {
      for (const ModelNode* part : *parts) {
        write(*part, sink);
      }
    }
    if (node.kind == NodeKind::Element) {
      sink.end_element();
    }
  }

  std::deque<ModelNode> nodes_;
};

// Writes a query, and does to the model what that asks for.
class RandomEdits {
 public:
  RandomEdits(Random& random, Model& model) : random_(random), model_(model) {}

  std::string make(std::size_t count, bool only_values) {
    for (std::size_t made = 0; made < count; ++made) {
      const std::size_t index = random_.below(model_.targets.size());
      const std::size_t action = only_values ? 0 : random_.below(8);
      if (used_.emplace(index, action).second) {
        target_ = "$all[" + std::to_string(index + 1) + "]";
        add(action, *model_.targets[index], only_values);
      }
    }
    std::ranges::stable_sort(steps_, {}, &Step::phase);
    for (const Step& step : steps_) {
      step.apply();
    }
    return "let $all := (//node() | //@*) return (()" + query_ + ")";
  }

 private:
  struct Step {
    int phase;
    std::function<void()> apply;
  };
  using Nodes = std::list<ModelNode*>;

  void note(const std::string& text, int phase, std::function<void()> apply) {
    query_ += ", " + text;
    steps_.push_back({phase, std::move(apply)});
  }

  std::string fresh_name() { return "n" + std::to_string(++names_); }

  Nodes new_content(ModelNode& parent, bool are_attributes, std::string& text) {
    Nodes nodes;
    text = "(()";
    for (std::size_t left = random_.below(3); left > 0; --left) {
      const std::string name = fresh_name();
      if (are_attributes) {
        text += ", attribute " + name + " {7}";
        nodes.push_back(model_.make({NodeKind::Attribute, {"", name, ""}, "7", &parent}));
      } else if (random_.chance(50)) {
        text += ", <" + name + "/>";
        nodes.push_back(model_.make({NodeKind::Element, {"", name, ""}, "", &parent}));
      } else {
        text += ", text {'" + name + "'}";
        nodes.push_back(model_.make({NodeKind::Text, {}, name, &parent}));
      }
    }
    text += ")";
    return nodes;
  }

  void replace_value(ModelNode& node, bool keeps_shape) {
    std::string value = random_.pick({"1", "2.5", "-7", "1234567.25", "1234567.5", "2024-03-05",
                                      "u", "a value that is too long to be a short one"});
    value = random_.chance(20) ? std::string(random_.below(300), 'w') + " " : value;
    if (node.kind != NodeKind::ProcessingInstruction && random_.chance(15)) {
      value = keeps_shape && node.kind != NodeKind::Attribute ? " " : "";
    }
    if (value == " " && node.kind == NodeKind::ProcessingInstruction) {
      return;
    }
    const std::string text = "replace value of node " + target_ + " with '" + value + "'";
    if (node.kind != NodeKind::Element) {
      note(text, 1, [&node, value] { node.value = value; });
    } else if (!keeps_shape ||
               (node.children.size() == 1 && node.children.front()->kind == NodeKind::Text)) {
      note(text, 4, [this, &node, value] {
        node.children = {model_.make({NodeKind::Text, {}, value, &node})};
      });
    }
  }

  void rename(ModelNode& node) {
    const bool is_qualified = node.kind != NodeKind::ProcessingInstruction && random_.chance(50);
    const Name name = is_qualified ? Name{"urn:new", fresh_name(), "new"}
                                   : Name{node.name.uri, fresh_name(), node.name.prefix};
    const std::string written = "'" + lexical_name(name) + "'";
    note("rename node " + target_ + " as " +
             (node.kind == NodeKind::ProcessingInstruction
                  ? written
                  : "QName('" + name.uri + "', " + written + ")"),
         1, [this, &node, name] {
           node.name = name;
           if (node.kind == NodeKind::Attribute && name.prefix == "new") {
             declare_new_prefix(*node.parent);
           }
         });
  }

  // The binding stays even if the attribute that brought it goes.
  void declare_new_prefix(ModelNode& element) {
    if (declaring_.insert(&element).second) {
      element.attached.push_front(
          model_.make({NodeKind::Namespace, {"urn:new", "new", ""}, "", &element}));
    }
  }

  // Beside the node, or in its place.
  void splice(ModelNode& node, const std::string& how, int phase) {
    std::string content;
    const Nodes nodes = new_content(*node.parent, node.kind == NodeKind::Attribute, content);
    note(how == "with" ? "replace node " + target_ + " with " + content
                       : "insert nodes " + content + " " + how + " " + target_,
         phase, [&node, nodes, how] {
           const auto place = std::find(node.siblings().begin(), node.siblings().end(), &node);
           node.siblings().insert(how == "after" ? std::next(place) : place, nodes.begin(),
                                  nodes.end());
           if (how == "with") {
             node.siblings().erase(place);
           }
         });
  }

  void insert_into(ModelNode& node, bool is_first) {
    const bool are_attributes = is_first && random_.chance(50);
    std::string content;
    const Nodes nodes = new_content(node, are_attributes, content);
    note("insert nodes " + content + (is_first ? " as first into " : " as last into ") + target_, 2,
         [&node, nodes, is_first, are_attributes] {
           Nodes& list = are_attributes ? node.attached : node.children;
           list.insert(is_first && !are_attributes ? list.begin() : list.end(), nodes.begin(),
                       nodes.end());
         });
  }

  void add(std::size_t action, ModelNode& node, bool keeps_shape) {
    const bool is_top = node.parent->kind == NodeKind::Document;
    const bool is_child = !is_top && node.kind != NodeKind::Attribute;
    if (action == 0) {
      replace_value(node, keeps_shape);
    } else if (action == 1 && !node.name.local.empty()) {
      rename(node);
    } else if (action == 2 && !is_top) {
      note("delete node " + target_, 5, [&node] { node.siblings().remove(&node); });
    } else if (action == 3 && !is_top) {
      splice(node, "with", 3);
    } else if ((action == 4 || action == 5) && is_child) {
      splice(node, action == 4 ? "before" : "after", 2);
    } else if (action >= 6 && node.kind == NodeKind::Element) {
      insert_into(node, action == 6);
    }
  }

  Random& random_;
  Model& model_;
  std::set<std::pair<std::size_t, std::size_t>> used_;
  std::set<const ModelNode*> declaring_;
  std::vector<Step> steps_;
  std::string query_;
  std::string target_;
  int names_ = 0;
};

std::string canonical_of(const std::string& xml) {
  if (xml.starts_with("error")) {
    return xml;
  }
  const Source source = parsed_source(xml);
  return canonical_xml(source.node.value().tree(), 0);
}

TEST(UpdateModel, EveryKindOfTreeGivesWhatTheModelDoes) {
  const SeedRange seeds = seed_range(300);
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    Random random(seed);
    const std::string xml = random_document(random, 3 + random.below(30));
    Model model(xml);
    const std::string query = RandomEdits(random, model).make(1 + random.below(25), false);
    const std::string expected = canonical_of(model.xml());
    SCOPED_TRACE(xml + "\n" + query);

    const std::string bytes = pack(xml);
    const PackedTree packed(bytes);
    ASSERT_EQ(canonical_of(updated_xml(query, parsed_source(xml))), expected);
    ASSERT_EQ(canonical_of(updated_xml(query, {nullptr, {}, Node(packed, 0)})), expected);

    const auto stored = make_collection({"<before/>", xml, "<after/>"}, tiny_layout());
    const Environment environment;
    RunOptions options;
    options.settings = eager_settings();
    const auto compiled = compile_update(query);
    const UpdateRun run(*compiled, {stored.get(), 2, {}}, environment, options);
    std::vector<BuiltSegment> rebuilt(1);
    const auto builder = SegmentBuilder::create(rebuilt[0].blocks, tiny_layout().build);
    builder->start_document("new");
    run.updates().replay(documents_of(*stored)[1].node(), *builder);
    builder->end_document();
    rebuilt[0].facts = builder->finish();
    const auto result = open_collection(std::move(rebuilt));
    ASSERT_NO_THROW(verify_segment(result->segment(0)));
    ASSERT_EQ(canonical_xml(result->segment(0), 0), expected);
  }
}

// As strict as a table with a primary key.
class EditedBlocks final : public BlockEditor {
 public:
  explicit EditedBlocks(MemoryBlocks& blocks) : blocks_(blocks.blocks) {}

  void store(const BlockKey& key, std::string_view bytes) override {
    ++stored;
    EXPECT_TRUE(blocks_.emplace(key, bytes).second);
  }
  void remove(const BlockKey& key) override { EXPECT_EQ(blocks_.erase(key), 1); }

  std::size_t stored = 0;

 private:
  std::map<BlockKey, std::string>& blocks_;
};

// Returns the number of blocks written; nothing if the query does more than change values.
std::optional<std::size_t> revise_with(const std::string& query, BuiltSegment& segment) {
  const auto old = open_collection({segment});
  const Environment environment;
  const auto compiled = compile_update(query);
  const UpdateRun run(*compiled, {old.get(), segment.facts.last_document, {}}, environment, {});
  if (run.updates().trees().empty() || run.updates().trees().front().edits.empty()) {
    return 0;
  }
  const auto changes = run.updates().trees().front().as_value_changes();
  if (!changes) {
    return std::nullopt;
  }
  EXPECT_TRUE(can_revise(old->segment(0), *changes));
  EditedBlocks blocks(segment.blocks);
  segment.facts = revise_segment(old->segment(0), segment.facts, *changes,
                                 segment.facts.last_document + 5, blocks);
  return blocks.stored;
}

TEST(UpdateModel, RevisionsLeaveASoundSegment) {
  const SeedRange seeds = seed_range(40);
  std::size_t revisions = 0;
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    Random random(seed);
    std::vector<std::string> documents(random.below(12), random_document(random, 5));
    std::string xml = documents.emplace_back(random_document(random, 20 + random.below(150)));
    BuiltSegment segment = build_segments(documents, tiny_layout()).front();
    for (int turn = 0; turn < 8; ++turn) {
      Model model(xml);
      const std::string query =
          RandomEdits(random, model).make(1 + random.below(turn * turn + 1), true);
      SCOPED_TRACE(xml + "\n" + query);
      if (!revise_with(query, segment)) {
        continue;
      }
      ++revisions;
      xml = model.xml();
      const auto revised = open_collection({segment});
      ASSERT_NO_THROW(verify_segment(revised->segment(0)));
      const StoredNode root = revised->find_document(segment.facts.last_document).value();
      ASSERT_EQ(canonical_xml(*root.segment, root.pre), canonical_of(xml));
      std::int64_t bytes = 0;
      for (const auto& [key, block] : segment.blocks.blocks) {
        bytes += std::ssize(block);
      }
      ASSERT_EQ(bytes, segment.facts.bytes);
    }
  }
  EXPECT_GT(revisions, 5 * (seeds.end - seeds.first));
}

TEST(UpdateModel, ARevisionWritesNoMoreInALargerDocument) {
  for (const int items : {20'000, 200'000}) {
    std::string xml = "<r><title>old</title>";
    for (int item = 0; item < items; ++item) {
      xml += "<i>" + std::to_string(item) + "</i>";
    }
    BuiltSegment segment = build_segments({xml + "</r>"}).front();
    EXPECT_LE(revise_with("replace value of node //title with 'new'", segment).value(), 10)
        << items;
    const auto revised = open_collection({segment});
    EXPECT_EQ(answer(Language::XPath1, "count(//title[. = 'new'])", {revised.get(), {}, {}}), "1");
  }
}

}  // namespace
}  // namespace xmlrox::test
