#include "parallel/team_rows.hpp"

#include <algorithm>

#include "engine/planned_rows.hpp"
#include "exec/operators.hpp"
#include "exec/stored_nodes.hpp"
#include "exec/texts.hpp"
#include "parallel/sliced_paths.hpp"
#include "parallel/work.hpp"
#include "xdm/atomize.hpp"

namespace xmlrox {
namespace {

struct SharedRun {
  Team& team() const { return *options.team; }
  const Module& module() const { return plan->module(); }
  std::unique_ptr<PlannedRows> rows() const {
    return std::make_unique<PlannedRows>(plan, Source{&collection, {}, {}}, environment, options);
  }

  std::shared_ptr<const QueryPlan> plan;
  const Collection& collection;
  const Environment& environment;
  RunOptions options;
};

// Evaluates a site a slice at a time.
class SiteSlices {
 public:
  // The executor must outlive it.
  SiteSlices(const SharedRun& run, Site site, Executor& executor)
      : site_(std::move(site)),
        executor_(executor),
        batch_(1, 0),
        count_(run.team().division().slices) {
    batch_.bind(kFocusItem, Column::documents(run.collection));
    if (!site_.paths.empty()) {
      count_ = paths_.emplace(site_, run.team(), executor_, batch_).slices();
    }
  }

  const Site& site() const { return site_; }
  std::size_t count() const { return count_; }
  std::size_t branch_tasks() const { return paths_ ? paths_->branch_tasks() : 0; }

  void run_branch(std::size_t task) {
    bind_lets();
    paths_.value().run_branch(task);
  }

  // From now on, the site's loop goes over this share of its input.
  void narrow_loop(std::size_t slice) {
    bind_lets();
    const Plan& input = site_.loop->input(0);
    if (paths_) {
      executor_.give({&input, paths_->nodes(slice)});
      return;
    }
    const Column& all = input_ ? *input_ : input_.emplace(executor_.evaluate(input, batch_));
    const auto begin_of = [&](std::size_t index) {
      return all.size(0) / count_ * index + all.size(0) % count_ * index / count_;
    };
    executor_.give({&input, all.slice(0, begin_of(slice), begin_of(slice + 1) - begin_of(slice)),
                    begin_of(slice)});
  }

  Column evaluate(std::size_t slice, Need need) {
    if (site_.is_loop()) {
      narrow_loop(slice);
      return executor_.evaluate(*site_.plan, batch_, need);
    }
    bind_lets();
    return wants_items(need) ? paths_.value().nodes(slice)
                             : Column(sequence_of_length(paths_.value().count(slice)));
  }

 private:
  // Once: new values would void every index of them.
  void bind_lets() {
    if (lets_bound_ == 0) {
      executor_.start();
    }
    for (; lets_bound_ < site_.lets.size(); ++lets_bound_) {
      const Plan& let = *site_.lets[lets_bound_];
      const Column value = executor_.evaluate(let.input(0), batch_);
      batch_.bind(let.expr->as<BindingExpr>().variable().slot, value);
      executor_.give({&let.input(0), value});
    }
  }

  Site site_;
  Executor& executor_;
  Batch batch_;
  std::size_t count_;
  std::optional<SlicedPaths> paths_;
  std::size_t lets_bound_ = 0;
  std::optional<Column> input_;
};

// An XPath on the documents of each slice.
class DocumentWork final : public Work<Rows> {
 public:
  explicit DocumentWork(const SharedRun& run)
      : collection_(run.collection),
        slices_(collection_, run.team().division().slices,
                [](const Summary& summary) { return Slices::by_documents(summary); }),
        rows_(run.rows()) {}

  std::size_t batches() const override { return slices_.size(); }

  Rows& open_batch(std::size_t batch) override {
    NodeTable documents;
    for (const Slices::Piece& piece : slices_.pieces(batch)) {
      const PreRanges live =
          intersect_ranges(collection_.live_ranges(piece.segment), {&piece.window, 1});
      documents.push_back(Extent(collection_.segment(piece.segment), {kDocumentPath}, live)
                              .scan(rows_->executor().context().joins));
    }
    rows_->restart(in_one_row(std::move(documents)));
    return *rows_;
  }

  void explain(std::vector<PlanNote>& notes) const override { rows_->explain(notes); }

 private:
  const Collection& collection_;
  Slices slices_;
  std::unique_ptr<PlannedRows> rows_;
};

// A query that is paths.
class PathWork final : public Work<Rows>, private ColumnRows {
 public:
  PathWork(const SharedRun& run, Site site)
      : ColumnRows(run.module().language),
        own_(run.plan, &run.collection, run.environment, run.options),
        slices_(run, std::move(site), own_.executor) {}

  std::size_t parts() const override { return slices_.branch_tasks(); }
  std::size_t batches() const override { return slices_.count(); }
  void run_part(std::size_t part) override { slices_.run_branch(part); }

  Rows& open_batch(std::size_t batch) override {
    slice_ = batch;
    read({});
    return *this;
  }

  void explain(std::vector<PlanNote>& notes) const override {
    add_notes(own_.context.notes.children, notes);
  }

 private:
  bool read_more() override {
    const std::optional<std::size_t> slice = std::exchange(slice_, std::nullopt);
    read(slice ? slices_.evaluate(*slice, Need::Items) : Column());
    return slice.has_value();
  }

  std::uint64_t count() override { return slices_.evaluate(slice_.value(), Need::Count).size(0); }

  PlanRun own_;
  SiteSlices slices_;
  std::optional<std::size_t> slice_;  // until it is read
};

// A query that is a FLWOR.
class LoopWork final : public Work<Rows> {
 public:
  LoopWork(const SharedRun& run, Site site)
      : rows_(run.rows()), slices_(run, std::move(site), rows_->executor()) {}

  std::size_t batches() const override { return slices_.count(); }

  Rows& open_batch(std::size_t batch) override {
    rows_->restart();
    slices_.narrow_loop(batch);
    return *rows_;
  }

  void explain(std::vector<PlanNote>& notes) const override { rows_->explain(notes); }

 private:
  std::unique_ptr<PlannedRows> rows_;
  SiteSlices slices_;
};

// A site within a query. Its slices are parts, and the one batch runs the query on their results.
// If any slice fails, that batch evaluates the site as written, so the error is the serial one.
class InnerWork final : public Work<Rows> {
 public:
  InnerWork(const SharedRun& run, Site site)
      : run_(run),
        own_(run.plan, &run.collection, run.environment, run.options),
        slices_(run, std::move(site), own_.executor) {}

  std::size_t parts() const override { return slices_.branch_tasks() + slices_.count(); }
  std::size_t batches() const override { return 1; }

  void run_part(std::size_t part) override {
    has_failed_ = has_failed_ || !attempt([&] {
                    part < slices_.branch_tasks() ? slices_.run_branch(part)
                                                  : run_slice(part - slices_.branch_tasks());
                  });
  }

  Rows& open_batch(std::size_t /*batch*/) override {
    rows_ = run_.rows();
    if (std::optional<Sequence> value = combine_slices()) {
      rows_->executor().give({slices_.site().plan, Column(std::move(*value))});
    }
    return *rows_;
  }

  void explain(std::vector<PlanNote>& notes) const override {
    add_notes(own_.context.notes.children, notes);
    if (rows_) {
      rows_->explain(notes);
    }
  }

 private:
  void run_slice(std::size_t slice) {
    const Site::Use use = slices_.site().use;
    if (use == Site::Use::Markup && !run_.options.only_serializes) {
      return;
    }
    if (use == Site::Use::Count) {
      write_count(slices_.evaluate(slice, Need::Count).size(0), run_.team());
      return;
    }
    const Column items =
        slices_.evaluate(slice, use == Site::Use::Markup ? Need::Markup : Need::Items);
    write_items(use == Site::Use::Atoms ? TextReader(items).atomized(0) : items.at(0),
                run_.collection, run_.team());
  }

  std::optional<Sequence> combine_slices() const {
    const bool counts = slices_.site().use == Site::Use::Count;
    std::vector<Item> items;
    std::uint64_t count = 0;
    for (std::size_t slice = 0; slice < slices_.count(); ++slice) {
      const std::string bytes = run_.team().take(slices_.branch_tasks() + slice);
      count = add_counts(count, read_count(bytes));
      if (bytes.empty() || count > INT64_MAX) {
        return std::nullopt;
      }
      if (!counts) {
        read_items(bytes, run_.collection, items);
      }
    }
    return counts ? sequence_of_length(count) : Sequence(std::move(items));
  }

  SharedRun run_;
  PlanRun own_;
  SiteSlices slices_;
  bool has_failed_ = false;
  std::unique_ptr<PlannedRows> rows_;
};

std::unique_ptr<Work<Rows>> make_work(const SharedRun& run) {
  const Division& division = run.team().division();
  if (division.kind == Division::Kind::Documents) {
    return std::make_unique<DocumentWork>(run);
  }
  Site site = find_sites(*run.plan).at(division.place);
  if (site.use == Site::Use::Rows && !site.is_loop()) {
    return std::make_unique<PathWork>(run, std::move(site));
  }
  // The collection may have grown since the division was chosen.
  if (run.module().runs_per_document && !run.collection.has_one_document()) {
    return std::make_unique<DocumentWork>(run);
  }
  if (site.use == Site::Use::Rows) {
    return std::make_unique<LoopWork>(run, std::move(site));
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
  std::optional<Upcoming> upcoming() override { return batch().upcoming(); }
};

}  // namespace

std::unique_ptr<Rows> run_in_team(const std::shared_ptr<const Query>& query,
                                  const Collection& collection, const Environment& environment,
                                  const RunOptions& options) {
  const SharedRun run = {query->plan(), collection, environment, options};
  return std::make_unique<TeamRows>(make_work(run), *options.team);
}

}  // namespace xmlrox
