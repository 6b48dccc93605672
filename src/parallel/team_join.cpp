// A join is run once for each slice of one member, and ordered anew each time.
#include "engine/join_graph_builder.hpp"
#include "graph/run_context.hpp"
#include "parallel/points.hpp"
#include "parallel/team_rows.hpp"
#include "parallel/work.hpp"

namespace xmlrox {
namespace {

class JoinWork final : public Work<JoinRows> {
 public:
  JoinWork(JoinQuery query, const RunOptions& options)
      : query_(std::move(query)),
        options_(options),
        member_(query_.members.at(options.team->division().place)),
        point_(graph_of(member_), options.team->division().steps[0]),
        slices_(*member_.collection, options.team->division().slices, [&](const Summary& summary) {
          Slices::Grain grain;
          point_.add_grain(summary, grain);
          return grain;
        }) {
    member_.window_vertex = point_.is_documents() ? 0 : point_.place().vertex;
  }

  std::size_t batches() const override { return slices_.size(); }

  JoinRows& open_batch(std::size_t batch) override {
    if (rows_ != nullptr) {
      std::exchange(rows_, nullptr)->explain(notes_);
    }
    member_.windows.assign(member_.collection->segment_count(), std::nullopt);
    for (const Slices::Piece& piece : slices_.pieces(batch)) {
      member_.windows[piece.segment] = piece.window;
    }
    rows_ = run_join(query_, options_);
    return *rows_;
  }

  void explain(std::vector<PlanNote>& notes) const override {
    add_notes(notes_, notes);
    if (rows_ != nullptr) {
      rows_->explain(notes);
    }
  }

 private:
  JoinQuery query_;
  RunOptions options_;
  JoinMember& member_;
  Point point_;
  Slices slices_;
  std::unique_ptr<JoinRows> rows_;
  std::vector<PlanNote> notes_;  // of the earlier batches
};

class TeamJoinRows final : public ClaimedRows<JoinRows> {
 public:
  using ClaimedRows::ClaimedRows;

  StoredNode node(std::size_t member) override { return batch().node(member); }
  NodeAddress address(std::size_t member) override { return batch().address(member); }
  std::string_view value(std::size_t member) override { return batch().value(member); }
};

}  // namespace

std::unique_ptr<JoinRows> run_join_in_team(const JoinQuery& query, const RunOptions& options) {
  return std::make_unique<TeamJoinRows>(std::make_unique<JoinWork>(query, options), *options.team);
}

}  // namespace xmlrox
