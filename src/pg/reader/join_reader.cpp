// Reads a join of `xpath` and `nodes` calls. Its filters are `value`, `uri` and `name`.
#include "engine/namespace_miss.hpp"
#include "parallel/team_rows.hpp"
#include "pg/call/call.hpp"
#include "pg/call/namespace_advice.hpp"
#include "pg/reader/fields.hpp"
#include "pg/reader/reader.hpp"
#include "pg/text.hpp"

namespace xmlrox::pg {
namespace {

class JoinReader final : public Reader {
 public:
  JoinReader(const std::vector<JoinedCall>& calls, std::vector<JoinCondition> conditions) {
    join_.conditions = std::move(conditions);
    for (const JoinedCall& call : calls) {
      members_.emplace_back(call.signature, collections_);
      JoinMember& member = join_.members.emplace_back();
      member.label = call.label;
      member.context = call.context;
      member.keeps = call.keeps;
      member.environment = &members_.back().call.environment();
    }
  }

  void start(std::span<const ReaderInput> inputs, const RunOptions& options) override {
    end_run();
    collections_.refresh();
    options_ = options;
    if (options_.settings.optimizer == Optimizer::Off) {  // set after this plan was cached
      options_.settings.optimizer = Optimizer::AsWritten;
    }
    has_found_ = false;
    bool can_match = true;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      can_match &= bind_member(i, inputs[i]);
    }
    if (can_match) {
      rows_ =
          options.team != nullptr ? run_join_in_team(join_, options_) : run_join(join_, options_);
    }
  }

  bool next() override {
    if (rows_ == nullptr) {
      return false;
    }
    if (rows_->next()) {
      has_found_ = true;
      return true;
    }
    finish();
    return false;
  }

  NullableDatum column(int member, int column) override {
    Member& from = members_[member];
    const Field field = field_of(from.call.signature().kind, column).value_or(Field::Value);
    if (field == Field::Value) {
      return not_null(make_text(rows_->value(member)));
    }
    if (field == Field::Node) {
      return not_null(make_node(from.stored->id(), rows_->address(member)));
    }
    return from.fields.get(field, rows_->node(member));
  }

  std::uint64_t count() override {
    if (rows_ == nullptr) {
      return 0;
    }
    const std::uint64_t rows = rows_->count();
    has_found_ = rows > 0;
    finish();
    return rows;
  }

  std::vector<PlanNote> explain() override {
    end_run();
    return notes_;
  }

 private:
  struct Member {
    Member(Signature signature, OpenCollections& collections) : call(signature, collections) {}

    Call call;
    const StoredCollection* stored = nullptr;
    NodeFields fields;
  };

  // False when a filter names only documents that are not there.
  bool bind_member(std::size_t index, const ReaderInput& input) {
    Member& member = members_[index];
    JoinMember& joined = join_.members[index];
    member.fields.reset();
    member.call.bind_query(input.arguments);
    if (joined.context) {
      member.stored = members_[*joined.context].stored;
    } else {
      member.call.bind_source(input.arguments);
      member.stored = member.call.stored();
      joined.collection = &member.stored->collection();
    }
    joined.path = member.call.query();
    joined.values = input.filters.values;
    joined.local_name_equals = input.filters.name;
    if (!input.filters.uris) {
      return true;
    }
    return !joined.only_documents.emplace(documents_named(*member.stored, *input.filters.uris))
                .empty();
  }

  void end_run() {
    if (rows_ != nullptr && options_.analyze) {
      rows_->explain(notes_);
    }
    rows_ = nullptr;
  }

  void finish() {
    end_run();
    if (!has_found_ && options_.team == nullptr && std::exchange(may_advise_, false)) {
      advise_on_namespaces();
    }
  }

  // Looks for a member that finds nothing by itself, under the first node of its context.
  void advise_on_namespaces() {
    std::vector<std::optional<Node>> first_nodes(members_.size());
    RunOptions first_row;
    first_row.settings = options_.settings;
    first_row.wants_first_rows = true;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const JoinMember& joined = join_.members[i];
      Source source = members_[i].call.source();
      source.node = joined.context ? first_nodes[*joined.context] : std::nullopt;
      if (joined.path == nullptr || (joined.context && !source.node) ||
          !has_namespaced_names(members_[i].stored->collection())) {
        continue;
      }
      const std::unique_ptr<Rows> rows = joined.path->run(source, *joined.environment, first_row);
      if (rows->next()) {
        first_nodes[i] = rows->item().node();
      } else {
        NamespaceAdvice().after_no_rows(members_[i].call, source, first_row);
      }
    }
  }

  OpenCollections collections_;
  std::deque<Member> members_;
  JoinQuery join_;
  RunOptions options_;
  std::unique_ptr<JoinRows> rows_;  // null when the run is over
  bool has_found_ = false;
  bool may_advise_ = true;
  std::vector<PlanNote> notes_;
};

}  // namespace

std::unique_ptr<Reader> make_join_reader(const std::vector<JoinedCall>& calls,
                                         std::vector<JoinCondition> conditions) {
  return std::make_unique<JoinReader>(calls, std::move(conditions));
}

}  // namespace xmlrox::pg
