#include "parallel/team_rows.hpp"

#include <algorithm>

#include "engine/acceleration.hpp"
#include "engine/plain_rows.hpp"
#include "parallel/site_accelerator.hpp"
#include "parallel/slice_rows.hpp"
#include "parallel/work.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

struct SharedRun {
  Team& team() const { return *options.team; }
  const Module& module() const { return *plans->module(); }

  std::shared_ptr<const Plans> plans;
  const Collection& collection;
  const Environment& environment;
  RunOptions options;
};

// Evaluates a site by itself.
struct SiteEvaluator : Acceleration {
  SiteEvaluator(const SharedRun& run, const Site& site)
      : Acceleration(run.plans, run.options),
        stand_in(site, *accelerator()),
        evaluator(run.module(), run.environment, &run.collection, &stand_in) {}

  SiteAccelerator stand_in;
  Evaluator evaluator;
};

// Evaluates the query around a site.
struct SiteQuery : Acceleration {
  SiteQuery(const SharedRun& run, const Site& site)
      : Acceleration(run.plans, run.options),
        stand_in(site, *accelerator()),
        rows(run.plans->module(), {&run.collection, {}, {}}, run.environment, run.options,
             &stand_in) {}

  void explain(std::vector<PlanNote>& notes) const {
    rows.explain(notes);
    add_notes(context.notes.children, notes);
  }

  SiteAccelerator stand_in;
  PlainRows rows;
};

// An XPath on the documents of each slice.
class DocumentWork final : public Work<Rows>, private Acceleration {
 public:
  explicit DocumentWork(const SharedRun& run)
      : Acceleration(run.plans, run.options),
        collection_(run.collection),
        slices_(collection_, run.team().division().slices,
                [](const Summary& summary) { return Slices::by_documents(summary); }),
        rows_(plans->module(), {}, run.environment, run.options, accelerator()) {}

  std::size_t batches() const override { return slices_.size(); }

  Rows& open_batch(std::size_t batch) override {
    NodeTable documents;
    for (const Slices::Piece& piece : slices_.pieces(batch)) {
      const PreRanges live =
          intersect_ranges(collection_.live_ranges(piece.segment), {&piece.window, 1});
      documents.push_back(
          Extent(collection_.segment(piece.segment), {kDocumentPath}, live).scan(context.joins));
    }
    rows_.restart(items_in_order(documents));
    return rows_;
  }

  void explain(std::vector<PlanNote>& notes) const override {
    rows_.explain(notes);
    add_notes(context.notes.children, notes);
  }

 private:
  const Collection& collection_;
  Slices slices_;
  PlainRows rows_;
};

// A query that is paths.
class PathWork final : public Work<Rows> {
 public:
  PathWork(const SharedRun& run, Site site)
      : site_(std::move(site)),
        own_(run, site_),
        paths_(site_, run.team(), own_.evaluator, own_.context) {}

  std::size_t parts() const override { return paths_.branch_tasks(); }
  std::size_t batches() const override { return paths_.slices(); }
  void run_part(std::size_t part) override { paths_.run_branch(part); }
  Rows& open_batch(std::size_t batch) override { return rows_.emplace(paths_, batch); }

  void explain(std::vector<PlanNote>& notes) const override {
    add_notes(own_.context.notes.children, notes);
  }

 private:
  Site site_;
  SiteEvaluator own_;
  SlicedPaths paths_;
  std::optional<SliceRows> rows_;
};

// A query that is a FLWOR.
class LoopWork final : public Work<Rows> {
 public:
  LoopWork(const SharedRun& run, Site site)
      : site_(std::move(site)), slices_(run.team().division().slices), query_(run, site_) {}

  std::size_t batches() const override { return slices_; }

  Rows& open_batch(std::size_t batch) override {
    query_.stand_in.take_slice(batch, slices_);
    query_.rows.restart({Item()});
    return query_.rows;
  }

  void explain(std::vector<PlanNote>& notes) const override { query_.explain(notes); }

 private:
  Site site_;
  std::size_t slices_;
  SiteQuery query_;
};

// A site within a query. Its slices are parts, and the one batch runs the query on their results.
// If any slice fails, that batch evaluates the site as written, so the error is the serial one.
class InnerWork final : public Work<Rows> {
 public:
  InnerWork(const SharedRun& run, Site site)
      : run_(run), site_(std::move(site)), own_(run, site_), slices_(run.team().division().slices) {
    if (!site_.is_loop()) {
      const SlicedPaths& paths = paths_.emplace(site_, run.team(), own_.evaluator, own_.context);
      slices_ = paths.slices();
      branch_tasks_ = paths.branch_tasks();
    }
  }

  std::size_t parts() const override { return branch_tasks_ + slices_; }
  std::size_t batches() const override { return 1; }

  void run_part(std::size_t part) override {
    has_failed_ = has_failed_ || !attempt([&] {
                    const Focus focus = own_.evaluator.start();
                    own_.stand_in.bind_lets(own_.evaluator, focus);
                    if (paths_ && part < branch_tasks_) {
                      paths_->run_branch(part);
                    } else {
                      run_slice(part - branch_tasks_, focus);
                    }
                  });
  }

  Rows& open_batch(std::size_t /*batch*/) override {
    SiteQuery& query = query_.emplace(run_, site_);
    if (std::optional<Sequence> value = combine_slices()) {
      query.stand_in.give_value(std::move(*value));
    }
    return query.rows;
  }

  void explain(std::vector<PlanNote>& notes) const override {
    add_notes(own_.context.notes.children, notes);
    if (query_) {
      query_->explain(notes);
    }
  }

 private:
  void run_slice(std::size_t slice, const Focus& focus) {
    if (!paths_) {
      own_.stand_in.take_slice(slice, slices_);
    }
    if (site_.use == Site::Use::Count) {
      write_count(paths_ ? paths_->count(slice) : own_.evaluator.count(*site_.expr, focus),
                  run_.team());
      return;
    }
    Sequence items = paths_ ? Sequence(items_in_order(paths_->nodes(slice)))
                            : own_.evaluator.evaluate(*site_.expr, focus);
    write_items(site_.use == Site::Use::Atoms ? atomize(std::move(items)) : std::move(items),
                run_.collection, run_.team());
  }

  std::optional<Sequence> combine_slices() const {
    std::vector<Item> items;
    std::uint64_t count = 0;
    for (std::size_t slice = 0; slice < slices_; ++slice) {
      const std::string bytes = run_.team().take(branch_tasks_ + slice);
      count = add_counts(count, read_count(bytes));
      if (bytes.empty() || count > INT64_MAX) {
        return std::nullopt;
      }
      if (site_.use != Site::Use::Count) {
        read_items(bytes, run_.collection, items);
      }
    }
    // Any sequence of the right length will do for a count.
    return site_.use == Site::Use::Count ? Sequence::range(1, static_cast<std::int64_t>(count))
                                         : Sequence(std::move(items));
  }

  SharedRun run_;
  Site site_;
  SiteEvaluator own_;
  std::optional<SlicedPaths> paths_;
  std::size_t slices_;
  std::size_t branch_tasks_ = 0;
  bool has_failed_ = false;
  std::optional<SiteQuery> query_;
};

std::unique_ptr<Work<Rows>> make_work(const SharedRun& run) {
  const Division& division = run.team().division();
  if (division.kind == Division::Kind::Documents) {
    return std::make_unique<DocumentWork>(run);
  }
  Site site = find_sites(*run.plans).at(division.place);
  if (site.use == Site::Use::Rows && site.is_loop()) {
    return std::make_unique<LoopWork>(run, std::move(site));
  }
  if (site.use == Site::Use::Rows) {
    return std::make_unique<PathWork>(run, std::move(site));
  }
  // The collection may have grown since the division was chosen.
  if (run.module().is_xpath1() && !has_one_document(run.collection)) {
    return std::make_unique<DocumentWork>(run);
  }
  return std::make_unique<InnerWork>(run, std::move(site));
}

class TeamRows final : public ClaimedRows<Rows> {
 public:
  using ClaimedRows::ClaimedRows;

  Item item() override { return batch().item(); }
  std::string_view value() override { return batch().value(); }
  std::optional<StoredNode> stored_node() override { return batch().stored_node(); }
  std::optional<NodeAddress> address() override { return batch().address(); }
  void serialize(std::string& out) override { batch().serialize(out); }
};

}  // namespace

std::unique_ptr<Rows> run_in_team(const std::shared_ptr<const Query>& query,
                                  const Collection& collection, const Environment& environment,
                                  const RunOptions& options) {
  const SharedRun run = {{query, &query->plans()}, collection, environment, options};
  return std::make_unique<TeamRows>(make_work(run), *options.team);
}

}  // namespace xmlrox
