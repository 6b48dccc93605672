#include "pg/gin/table_sample.hpp"

#include <chrono>
#include <numeric>

#include "pg/gin/question.hpp"
#include "pg/guard.hpp"

extern "C" {
#include "access/detoast.h"
#include "access/table.h"
#include "access/tableam.h"
#include "executor/tuptable.h"
#include "storage/bufmgr.h"
#include "utils/inval.h"
#include "utils/snapmgr.h"
}

namespace xmlrox::pg {
namespace {

using pathindex::KeySample;
using SampleClock = std::chrono::steady_clock;

constexpr std::size_t kRowsPerSampledPage = 3;
constexpr std::size_t kBytesPerSampledRow = 4096;
constexpr std::size_t kMaxKeptSampleKeys = 500'000;
constexpr auto kSampleLifetime = std::chrono::minutes(1);

// A step that visits every page once, and whose first few visits are spread over the table.
std::uint64_t scattering_step(std::uint64_t pages) {
  auto step = static_cast<std::uint64_t>(static_cast<double>(pages) * 0.618) + 1;
  while (std::gcd(step, pages) != 1) {
    ++step;
  }
  return step;
}

// After an error, the end of the transaction releases what this holds.
class ColumnSampler {
 public:
  explicit ColumnSampler(const SampleRequest& request)
      : request_(request), bytes_left_(request.rows * kBytesPerSampledRow) {}

  std::shared_ptr<const KeySample> run() {
    const std::uint64_t pages = call_pg([&] {
      table_ = table_open(request_.table, NoLock);
      slot_ = table_slot_create(table_, nullptr);
      return table_->rd_tableam->scan_getnextslot_tidrange == nullptr
                 ? 0
                 : RelationGetNumberOfBlocks(table_);
    });
    const std::uint64_t visits = std::min(pages, request_.rows / kRowsPerSampledPage);
    const std::uint64_t step = visits == 0 ? 0 : scattering_step(pages);
    for (std::uint64_t visit = 0; visit < visits; ++visit) {
      sample_page(static_cast<BlockNumber>(visit * step % pages), request_.rows / visits);
    }
    call_pg([&] {
      ExecDropSingleTupleTableSlot(slot_);
      table_close(table_, NoLock);
    });
    sample_->finish();
    return sample_;
  }

 private:
  void sample_page(BlockNumber page, std::size_t rows) {
    // Reading under an MVCC snapshot would count against a serializable transaction.
    TableScanDesc scan = call_pg([&] {
      ItemPointerData first;
      ItemPointerData last;
      ItemPointerSet(&first, page, FirstOffsetNumber);
      ItemPointerSet(&last, page, MaxOffsetNumber);
      return table_beginscan_tidrange(table_, SnapshotSelf, &first, &last);
    });
    const auto next_row = [&] {
      return table_scan_getnextslot_tidrange(scan, ForwardScanDirection, slot_);
    };
    for (; rows > 0 && call_pg(next_row); --rows) {
      sample_row();
    }
    call_pg([&] {
      ExecClearTuple(slot_);
      table_endscan(scan);
    });
  }

  void sample_row() {
    bool is_null = false;
    const Datum value = call_pg([&] { return slot_getattr(slot_, request_.column, &is_null); });
    const std::size_t bytes = is_null ? 0 : call_pg([&] { return toast_raw_datum_size(value); });
    if (bytes < bytes_left_ / 4) {
      bytes_left_ -= bytes;
      sample_->add_row(is_null ? std::vector<pathindex::Key>() : keys_of(value, {}, request_.type));
    }
  }

  const SampleRequest& request_;
  std::size_t bytes_left_;
  ::Relation table_ = nullptr;
  TupleTableSlot* slot_ = nullptr;
  std::shared_ptr<KeySample> sample_ = std::make_shared<KeySample>();
};

struct KeptSample {
  bool serves(const SampleRequest& wanted) const {
    const double growth = (wanted.pages + 1.0) / (request.pages + 1.0);
    return wanted.rows <= request.rows && growth > 0.9 && growth < 1.1 &&
           SampleClock::now() - taken < kSampleLifetime;
  }

  SampleRequest request;
  SampleClock::time_point taken;
  std::shared_ptr<const KeySample> sample;
};

using KeptSamples = std::map<std::pair<Oid, AttrNumber>, KeptSample>;

KeptSamples& kept_samples() {
  static KeptSamples samples;
  static bool is_watched = false;
  if (!std::exchange(is_watched, true)) {
    const auto forget = [](Datum /*argument*/, Oid table) {
      std::erase_if(samples, [&](const auto& kept) {
        return !OidIsValid(table) || kept.first.first == table;
      });
    };
    call_pg([&] { CacheRegisterRelcacheCallback(forget, 0); });
  }
  return samples;
}

}  // namespace

std::shared_ptr<const KeySample> sample_column(const SampleRequest& request) {
  KeptSamples& samples = kept_samples();
  const std::pair key(request.table, request.column);
  if (const auto kept = samples.find(key); kept != samples.end() && kept->second.serves(request)) {
    return kept->second.sample;
  }
  std::shared_ptr<const KeySample> sample = ColumnSampler(request).run();
  std::size_t keys = 0;
  for (const auto& kept : samples) {
    keys += kept.second.sample->keys();
  }
  if (keys > kMaxKeptSampleKeys) {
    samples.clear();
  }
  samples[key] = {request, SampleClock::now(), sample};
  return sample;
}

}  // namespace xmlrox::pg
