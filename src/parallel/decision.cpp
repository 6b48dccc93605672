#include "parallel/decision.hpp"

#include <algorithm>
#include <deque>

#include "engine/join_graph_builder.hpp"
#include "estimate/query_estimator.hpp"
#include "graph/costs.hpp"
#include "parallel/path_profile.hpp"
#include "parallel/sites.hpp"

namespace xmlrox {
namespace {

// In nanoseconds: to pass a node set's entry to another process and merge it, and to pass an item.
constexpr double kMergeTime = 10;
constexpr double kItemTime = 25;

// Of the time to read or serialize a row's subtree: that to pass its bytes to the leader.
constexpr double kCopyShareOfReading = 0.35;

// A sliced loop joins by hashing, where the serial one has a join graph.
constexpr double kUngraphedTupleTime = 200;

// To combine the nodes of a join into a row.
constexpr double kJoinedRowTime = 10;

// Enough for any real query, and a bound on the planning of a generated one.
constexpr std::size_t kMostSites = 32;
constexpr std::size_t kMostPoints = 32;

// The steps at which a path can be sliced, the last first: it needs no join to reach the results.
std::vector<std::uint32_t> sliceable_steps(const PathProfile& profile) {
  std::vector<std::uint32_t> steps;
  for (auto step = static_cast<std::uint32_t>(std::min(profile.steps(), kMostPoints) + 1);
       step-- > 0;) {
    if (profile.point(step).can_be_sliced()) {
      steps.push_back(step);
    }
  }
  return steps;
}

bool is_counted_by_summary(const Site& site) {
  const GraphPlan& path = *site.paths[0];
  return site.paths.size() == 1 && path.path.is_downward &&
         std::ranges::all_of(path.steps, [](const Expr* step) { return step->children.empty(); });
}

struct SiteEstimate {
  double time = 0;
  double items = 0;
};

class CandidateFinder {
 public:
  CandidateFinder(const QueryPlan& plan, const Collection& collection,
                  const Environment& environment, const Demand& demand, const Capacity& capacity)
      : plan_(plan),
        collection_(collection),
        environment_(environment),
        demand_(demand),
        resources_(capacity) {}

  std::vector<Division> find() {
    const std::vector<Site> sites = find_sites(plan_);
    const bool is_paths = !sites.empty() && sites[0].use == Site::Use::Rows && !sites[0].is_loop();
    if (plan_.module().runs_per_document && !is_paths && !collection_.has_one_document()) {
      add_documents();
      return std::move(candidates_);
    }
    for (std::uint32_t index = 0; index < std::min(sites.size(), kMostSites); ++index) {
      Division division;
      division.kind = Division::Kind::Site;
      division.place = index;
      if (sites[index].use == Site::Use::Markup && !demand_.only_serializes) {
        continue;
      }
      if (sites[index].is_loop()) {
        add_loop(sites[index], division);
      } else {
        add_paths(sites[index], division);
      }
    }
    return std::move(candidates_);
  }

 private:
  void add(Strategy strategy, const Workload& work, Division division) {
    division.strategy = strategy;
    schedule(work, resources_, division);
    candidates_.push_back(division);
  }

  Workload whole_query(double result_size) const {
    Workload work;
    work.serial =
        demand_.engine_time + demand_.rows * (demand_.row_time + result_size * demand_.node_time);
    work.rows = demand_.passed_rows;
    work.row_copy_time = result_size * demand_.node_time * kCopyShareOfReading;
    return work;
  }

  // The estimator keeps what it learns of the variables, so it sees the whole query first.
  SiteEstimate estimate(const Expr& expr) {
    if (!estimator_) {
      documents_.population = Population::documents_of(collection_);
      documents_.count = documents_.population.size();
      estimator_.emplace(plan_.module(), environment_, &collection_, documents_, 1)
          .estimate(*plan_.module().body.expr, documents_);
    }
    const double before = estimator_->nanoseconds();
    const double items = estimator_->estimate(expr, documents_).count;
    return {std::min(estimator_->nanoseconds() - before, demand_.engine_time), items};
  }

  // All but an inner site is left to one process, which must also receive its items.
  SiteEstimate confine(const Site& site, Workload& work) {
    if (site.use == Site::Use::Rows) {
      return {demand_.engine_time, demand_.rows};
    }
    SiteEstimate own = estimate(*site.plan->expr);
    own.time += site.use == Site::Use::Atoms ? own.items * cost::kValue : 0;
    own.time = std::min(own.time, work.serial);
    work.undivided = work.serial - own.time;
    if (site.use != Site::Use::Count) {
      work.undivided += own.items * kItemTime;
      work.added += own.items * kItemTime * 2;
    }
    return own;
  }

  void add_documents() {
    Workload work = whole_query(1);
    work.units = 0;
    for (std::size_t i = 0; i < collection_.segment_count(); ++i) {
      work.units += static_cast<double>(collection_.facts(i).documents);
    }
    add(Strategy::Data, work, {});
  }

  // Of what does not depend on the loop: each process evaluates them once.
  double invariant_time(const Expr& expr, std::span<const Slot> outer_variables) {
    check_stack();
    const auto& free = expr.facts.free_variables;
    if ((expr.kind == ExprKind::Path || expr.memo != kNoSlot) &&
        std::ranges::includes(outer_variables, free)) {
      return estimate(expr).time;
    }
    double time = 0;
    for (const Expr* part : expr.children) {
      time += part->kind == ExprKind::Step ? 0 : invariant_time(*part, outer_variables);
    }
    return time;
  }

  void add_loop(const Site& site, Division division) {
    Workload work = whole_query(1);
    const double own_time = confine(site, work).time;
    std::vector<Slot> lets;
    lets.reserve(site.lets.size());
    for (const Plan* let : site.lets) {
      lets.push_back(let->expr->as<BindingExpr>().variable().slot);
    }
    std::ranges::sort(lets);
    const SiteEstimate input = estimate(site.loop->expr->child(0));
    const double shared_time = invariant_time(*site.plan->expr, lets);
    work.undivided +=
        std::clamp(shared_time - (site.paths.empty() ? 0 : input.time), 0.0, own_time);
    work.units = input.items;
    if (!site.paths.empty()) {
      const PathProfile profile(*site.paths[0], collection_);
      division.steps[0] = sliceable_steps(profile).front();
      work = at_step(profile, division.steps[0], input.time, work);
    }
    if (site.is_graph_join) {
      work.added += input.items * kUngraphedTupleTime;
    }
    add(Strategy::Data, work, division);
  }

  void add_paths(const Site& site, const Division& division) {
    const bool counts =
        site.use == Site::Use::Count || (site.use == Site::Use::Rows && demand_.counts);
    if (counts && resources_.wanted == Strategy::Auto && is_counted_by_summary(site)) {
      return;
    }
    std::deque<PathProfile> profiles;
    for (const GraphPlan* path : site.paths) {
      profiles.emplace_back(*path, collection_);
    }
    const bool reads_results = site.use == Site::Use::Rows;
    Workload work = whole_query(reads_results ? profiles[0].result_size() : 1);
    const SiteEstimate own = confine(site, work);
    if (profiles.size() > 1) {
      add_union(profiles, own, work, division);
      return;
    }
    for (const std::uint32_t step : sliceable_steps(profiles[0])) {
      Division at_point = division;
      at_point.steps[0] = step;
      add(Strategy::Data, at_step(profiles[0], step, own.time, work), at_point);
    }
    for (std::uint32_t step = 1; step <= std::min(profiles[0].steps(), kMostPoints); ++step) {
      add_branches(profiles[0], step, own.time, work, division);
    }
  }

  static Workload at_step(const PathProfile& profile, std::size_t step, double time,
                          Workload work) {
    const Point point = profile.point(step);
    work.per_slice = time * profile.prefix_share(step);
    work.units = profile.units({&point, 1});
    return work;
  }

  void add_branches(const PathProfile& profile, std::uint32_t step, double time,
                    const Workload& whole, Division division) {
    const std::vector<const Expr*> conditions = profile.point(step).branches().conditions;
    if (conditions.empty()) {
      return;
    }
    Workload work = at_step(profile, step, time, whole);
    for (const Expr* condition : conditions) {
      work.branches.push_back(time * profile.branch_share(step, *condition));
      work.added += profile.branch_nodes(step, *condition) * kMergeTime;
    }
    division.steps[0] = step;
    add(Strategy::Query, work, division);
    if (profile.point(step).can_be_sliced()) {
      add(Strategy::Hybrid, work, division);
    }
  }

  // Each path takes the point that would be best for it alone.
  void add_union(const std::deque<PathProfile>& profiles, SiteEstimate own, Workload work,
                 Division division) {
    double visits = 0;
    for (const PathProfile& profile : profiles) {
      visits += profile.cost() + 1;
    }
    std::vector<Point> points;
    std::vector<double> times;
    for (const PathProfile& profile : profiles) {
      times.push_back(own.time * (profile.cost() + 1) / visits);
      const auto time_at = [&](std::uint32_t step) {
        Division trial = {Strategy::Data};
        schedule(at_step(profile, step, times.back(), work), resources_, trial);
        return trial.parallel_time;
      };
      const std::uint32_t step = std::ranges::min(sliceable_steps(profile), {}, time_at);
      division.steps.at(points.size()) = step;
      points.push_back(profile.point(step));
      work.per_slice += times.back() * profile.prefix_share(step);
    }
    work.units = profiles[0].units(points);
    add(Strategy::Data, work, division);
    work.branches = std::move(times);
    work.added += own.items * kMergeTime;
    add(Strategy::Hybrid, work, division);
    work.per_slice = 0;
    add(Strategy::Query, work, division);
  }

  const QueryPlan& plan_;
  const Collection& collection_;
  const Environment& environment_;
  const Demand& demand_;
  const Capacity& resources_;
  QueryEstimator::Items documents_;
  std::optional<QueryEstimator> estimator_;
  std::vector<Division> candidates_;
};

std::size_t root_member(const JoinQuery& join, std::size_t member) {
  while (const std::optional<std::size_t> context = join.members[member].context) {
    member = *context;
  }
  return member;
}

// Nodes that a structural edge ties to the sliced member lie near its slice. A member that is tied
// by value may have to be read whole for every slice.
double time_of_distant_members(const JoinQuery& join, std::span<const Demand> members,
                               std::size_t sliced) {
  std::vector<bool> is_near(members.size());
  is_near[sliced] = true;
  for (std::size_t round = 0; round < members.size(); ++round) {
    for (const JoinCondition& condition : join.conditions) {
      const std::size_t left = root_member(join, condition.left);
      const std::size_t right = root_member(join, condition.right);
      if (condition.kind != JoinCondition::Kind::SameValue && (is_near[left] || is_near[right])) {
        is_near[left] = is_near[right] = true;
      }
    }
  }
  double time = 0;
  for (std::size_t i = 0; i < members.size(); ++i) {
    time +=
        is_near[root_member(join, i)] ? 0 : members[i].engine_time + members[i].rows * cost::kValue;
  }
  return time;
}

std::string describe_step(const GraphPlan& path, std::size_t step) {
  return step == 0 ? "documents" : describe(Point(path, step).step().test);
}

}  // namespace

std::vector<Division> candidate_divisions(const Query& query, const Collection& collection,
                                          const Environment& environment, const Demand& demand,
                                          const Capacity& capacity) {
  if (collection.segment_count() == 0 || !may_be_divided(*query.plan())) {
    return {};
  }
  return CandidateFinder(*query.plan(), collection, environment, demand, capacity).find();
}

std::vector<Division> candidate_divisions(const JoinQuery& join, std::span<const Demand> members,
                                          const Demand& demand, const Capacity& capacity) {
  Workload work;
  work.rows = demand.passed_rows;
  work.serial = demand.rows * (demand.row_time + kJoinedRowTime);
  for (const Demand& member : members) {
    work.serial += member.engine_time + member.rows * cost::kValue;
  }
  std::vector<Division> candidates;
  for (std::uint32_t index = 0; index < members.size(); ++index) {
    const JoinMember& member = join.members[index];
    if (member.path == nullptr || member.collection == nullptr ||
        member.collection->segment_count() == 0) {
      continue;
    }
    const PathProfile profile(graph_of(member), *member.collection);
    const double distant_time = time_of_distant_members(join, members, index);
    for (const std::uint32_t step : sliceable_steps(profile)) {
      const Point point = profile.point(step);
      work.per_slice = distant_time + members[index].engine_time * profile.prefix_share(step);
      work.units = profile.units({&point, 1});
      schedule(
          work, capacity,
          candidates.emplace_back(Division{Strategy::Data, Division::Kind::Join, index, {step}}));
    }
  }
  return candidates;
}

std::string describe_point(const Query& query, const Division& division) {
  if (division.kind == Division::Kind::Documents) {
    return "documents";
  }
  if (division.kind == Division::Kind::Join) {
    return describe_step(*graphs_from_focus(query.plan()->root())[0], division.steps[0]);
  }
  const Site site = find_sites(*query.plan()).at(division.place);
  if (site.is_loop()) {
    return "for $" + site.loop->expr->as<ForExpr>().variable().name.local;
  }
  if (site.paths.size() > 1 && division.strategy == Strategy::Query) {
    return "union";
  }
  std::string text;
  for (std::size_t i = 0; i < site.paths.size(); ++i) {
    text += (i > 0 ? " | " : "") + describe_step(*site.paths[i], division.steps.at(i));
  }
  return text;
}

}  // namespace xmlrox
