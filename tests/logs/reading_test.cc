// Logs as people save them give the numbers that were meant, or a refusal.
#include <cmath>
#include <numbers>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "kinshape/fit/cleaning.h"
#include "kinshape/fit/rig_log.h"
#include "kinshape/support/limits.h"
#include "kinshape/support/random.h"
#include "kinshape/support/text.h"
#include "testing/experiments.h"
#include "testing/program.h"

namespace kinshape::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr int kLogRows = 300;
constexpr double kHalfTurn = std::numbers::pi;
constexpr const char* kPlainHeader = "time,q_shoulder,q_elbow,u_shoulder\n";

struct TrueRow {
  explicit TrueRow(int row)
      : t(0.01 * row),
        shoulder(kHalfTurn + std::sin(2 * t)),
        elbow(-0.5 * std::cos(3 * t)),
        u(5 * std::sin(7 * t)) {}

  double t;
  double shoulder;
  double elbow;
  double u;
};

template <class Line>
std::string LogLines(const Line& line) {
  std::string text;
  for (int row = 0; row < kLogRows; ++row) text += line(TrueRow(row));
  return text;
}

std::string PlainLine(const TrueRow& r) {
  return fmt::format("{:.2f},{:.6f},{:.6f},{:.6f}\n", r.t, r.shoulder, r.elbow,
                     r.u);
}

std::string Swapped(std::string text, char from, char to) {
  std::ranges::replace(text, from, to);
  return text;
}

class RigLogs : public ::testing::Test {
 protected:
  fit::RigLog Read(const std::string& text,
                   const std::vector<std::string>& settings = {}) {
    box_.Write("log.csv", text);
    return fit::ReadRigLogs({box_.Path("log.csv")}, Load(settings))[0];
  }
  Experiment Load(const std::vector<std::string>& settings = {}) {
    return workbench_.Load(MakeDocument("pendubot/paper.yaml", settings));
  }
  std::string Refused(const std::string& text,
                      const std::vector<std::string>& settings = {}) {
    try {
      Read(text, settings);
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  }
  const Sandbox& box() const { return box_; }

  // The largest error of any number, with angles compared on the circle once.
  static double ErrorOf(const fit::RigLog& log) {
    const double turns =
        2 * kHalfTurn * std::round((log.q(0, 0) - kHalfTurn) / (2 * kHalfTurn));
    double error = 0;
    for (int i = 0; i < log.q.cols(); ++i) {
      const TrueRow r(static_cast<int>(std::lround(100 * log.time[i])));
      error = std::max({error, std::abs(log.time[i] - r.t),
                        std::abs(log.q(0, i) - turns - r.shoulder),
                        std::abs(log.q(1, i) - r.elbow),
                        std::abs(log.u(0, i) - r.u)});
    }
    return error;
  }

 private:
  Sandbox box_;
  Workbench workbench_{ShippedPlugins()};
};

TEST_F(RigLogs, UnwrapACounterThatOverflows) {
  constexpr double kCount = 2 * kHalfTurn / 4000;
  const fit::RigLog log = Read(
      kPlainHeader + LogLines([&](const TrueRow& r) {
        return fmt::format(
            "{:.2f},{:.6f},{},{:.6f}\n", r.t, r.shoulder,
            static_cast<std::uint16_t>(std::lround(r.elbow / kCount)), r.u);
      }),
      {"fit.columns.q_elbow={scale: 2 * pi / 4000}"});
  EXPECT_LT(ErrorOf(log), 2 * kCount);
  EXPECT_THAT(Join(log.notes), HasSubstr("16 bits"));
}

TEST_F(RigLogs, GiveTheSameNumbersInEveryForm) {
  const std::string plain = kPlainHeader + LogLines(PlainLine);
  std::string wide = "\xFF\xFE";
  for (const char letter : plain) wide += std::string{letter, '\0'};
  const auto degrees = [](const TrueRow& r) {
    return fmt::format("{:.0f},{:.5f},{:.5f},{:.6f}\n", 1000 * r.t + 7000,
                       180 / kHalfTurn * r.shoulder, 180 / kHalfTurn * r.elbow,
                       r.u);
  };
  const std::vector<std::pair<std::string, std::vector<std::string>>> forms{
      {plain, {}},
      {wide, {}},
      {plain.substr(0, plain.size() - 1), {}},
      {plain + "3.00,3.1,0.2,-1.", {}},
      {"Rig 3, run 2\n\n" + Swapped(Swapped(plain, ',', ';'), '.', ','), {}},
      {"# " + Swapped(plain, ',', ' '), {}},
      {Swapped(Swapped(plain, ',', '\t'), '\n', '\r'), {}},
      {"Time (ms),Shoulder [deg],q_elbow_deg,U Shoulder\n" + LogLines(degrees),
       {}},
      {kPlainHeader + ("ms,deg,deg,N m\n" + LogLines(degrees)), {}},
      {LogLines(degrees),
       {"fit.columns={time: {column: 1, scale: 1e-3}, q_shoulder: {column: 2, "
        "scale: pi/180}, q_elbow: {column: 3, scale: pi/180}, u_shoulder: 4}"}},
      {kPlainHeader + LogLines([](const TrueRow& r) {
         return fmt::format(
             "2026-03-01T08:00:{:05.2f}-05:00,{:.6f},{:.6f},{:.6f}\n", r.t,
             r.shoulder, r.elbow, r.u);
       }),
       {}},
      {LogLines([](const TrueRow& r) {
         return fmt::format(
             "time: {:.2f} q_shoulder: {:.6f} rad q_elbow = {:.6f} u_shoulder: "
             "{:.6f}\n",
             r.t, r.shoulder, r.elbow, r.u);
       }),
       {}},
      {LogLines([](const TrueRow& r) {
         return fmt::format(
             "time: {:.2f}\nq: [{:.6f}, {:.6f}]\nu_shoulder: {:.6f}\n---\n",
             r.t, r.shoulder, r.elbow, r.u);
       }),
       {"fit.columns={q_shoulder: q.0, q_elbow: q.1}"}},
      {LogLines([](const TrueRow& r) {
         return fmt::format(
             R"({{"t": {:.2f}, "note": "ok", "q": [{:.6f}, {:.6f}], "motor": {{"u": {:.6f}}}}})"
             "\n",
             r.t, r.shoulder, r.elbow, r.u);
       }),
       {"fit.columns={q_shoulder: q.0, q_elbow: q.1, u_shoulder: motor.u}"}},
      {kPlainHeader + LogLines([](const TrueRow& r) {
         return fmt::format("{0:.2f},{1:.6f},{2:.6f},\n{0:.2f},,,{3:.6f}\n",
                            r.t, r.shoulder, r.elbow, r.u);
       }),
       {}},
      {"boot\n" + LogLines([](const TrueRow& r) {
         return fmt::format(
             "10:15:02.123 -> t:{:.2f}, a:{:.6f}, elbow:{:.6f}, u:{:.6f}\n{}",
             r.t, 1 - r.shoulder, r.elbow, r.u, r.u > 4.9 ? "hot, 3\n" : "");
       }),
       {"fit.columns={q_shoulder: {column: a, scale: -1, offset: 1}, "
        "u_shoulder: u}"}},
      {kPlainHeader + LogLines([](const TrueRow& r) {
         return fmt::format("2026-03-01 08:00:{:05.2f},{:.6f},{:.6f},{}\n", r.t,
                            std::remainder(r.shoulder, 2 * kHalfTurn),
                            r.elbow + (r.elbow < 0 ? 2 * kHalfTurn : 0),
                            r.u < 0 ? fmt::format("({:.6f})", -r.u)
                                    : fmt::format("\"+{:.6f}\"", r.u));
       }),
       {}}};
  for (const auto& [text, settings] : forms) {
    const fit::RigLog log = Read(text, settings);
    EXPECT_EQ(log.time.size(), kLogRows) << text.substr(0, 120);
    EXPECT_LT(ErrorOf(log), 1e-6) << text.substr(0, 120);
  }
}

TEST_F(RigLogs, LoseNoRowToASparseColumn) {
  for (const int every : {2, 10, 50}) {
    for (const bool mostly_filled : {false, true}) {
      for (const char* empty : {",", ""}) {
        // A rare row that ends early cannot be told from one that was cut.
        if (mostly_filled && every == 50 && *empty == '\0') continue;
        int row = 0;
        const fit::RigLog log = Read(
            "time,q_shoulder,q_elbow,u_shoulder,temp\n" +
            LogLines([&](const TrueRow& r) {
              const bool filled = (row++ % every == 0) != mostly_filled;
              return Trim(PlainLine(r)) + (filled ? ",21.5" : empty) + "\n";
            }));
        EXPECT_EQ(log.time.size(), kLogRows) << every << mostly_filled << empty;
        EXPECT_LT(ErrorOf(log), 1e-6);
      }
    }
  }
}

TEST_F(RigLogs, ThatARunWroteAreReadWhateverTheNames) {
  for (const auto& [slide, hinge] :
       {std::pair("ca&quot;rt", "po, le"), std::pair("&quot;a&quot;", "a'"),
        std::pair("a -> b:1", "x=2"), std::pair("c (mm)", "p [deg]"),
        std::pair("a&#10;b", "a&#9;b;c"), std::pair("é\u2212x", "p\u00A0q")}) {
    box().Write("odd.xml", fmt::format(R"(<mujoco><worldbody><body>
      <joint name="{0}" type="slide" axis="1 0 0"/><geom size="0.1" mass="1" contype="0"/>
      <body><joint name="{1}" axis="0 1 0"/><geom size="0.05" pos="0 0 0.5" mass="0.2" contype="0"/></body>
      </body></worldbody><actuator><motor name="{1}" joint="{0}"/></actuator></mujoco>)",
                                       slide, hinge));
    box().Write("odd.yaml",
                "{system: {plugin: scene}, scene: odd.xml, controller: {law: "
                "lqr}, initial: {q: [0.3, 0.1]}, simulation: {duration: 1}}");
    const Outcome outcome =
        box().Shell("kinshape run odd.yaml --out run --force");
    ASSERT_EQ(outcome.status, 0) << slide << outcome.err;
    const Experiment experiment = Prepare(box().Path("odd.yaml"));
    const Sample last = Record(experiment).log.back();
    const fit::RigLog log =
        fit::ReadRigLogs({box().Path("run/log.csv")}, experiment)[0];
    ASSERT_EQ(log.time.size(), 101) << slide;
    EXPECT_LT((log.q.rightCols<1>() - last.q).norm(), 1e-12) << slide;
    EXPECT_NEAR(log.u(0, 100), last.u[0], 1e-12) << slide;
  }
}

TEST_F(RigLogs, SurviveRandomFaults) {
  for (int seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const double gap = random.Uniform(0.5, 2);
    int quiet = 0;  // The rows since the last spike.
    const fit::RigLog log = Read(
        kPlainHeader + LogLines([&](TrueRow r) -> std::string {
          const double draw = r.t < 0.1 || r.t > 2.9 ? 1 : random.Uniform(0, 1);
          if (r.t > gap && r.t < gap + 0.2) return "";
          if (draw < 0.01) return "brown-out detected\n";
          if (draw < 0.02) return PlainLine(r) + PlainLine(r);
          if (draw < 0.03) return PlainLine(r).substr(0, 12) + "\n";
          if (++quiet > 15 && draw < 0.06 && std::abs(r.t - gap - 0.1) > 0.2) {
            r.shoulder += random.Uniform(1, 5);
            quiet = 0;
          }
          r.shoulder = std::remainder(r.shoulder, 2 * kHalfTurn);
          return PlainLine(r);
        }));
    EXPECT_EQ(log.spans.size(), 2) << seed;
    EXPECT_GT(log.time.size(), 260) << seed;
    EXPECT_LT(ErrorOf(log), 1e-3) << seed;
    EXPECT_THAT(Join(log.notes),
                HasSubstr("spikes in the column 'q_shoulder'"));
  }
}

TEST_F(RigLogs, SpreadTheRowsOfACoarseClock) {
  const fit::RigLog log = Read(kPlainHeader + LogLines([](TrueRow r) {
                                 if (r.t < 2.9)
                                   r.t = 0.02 * std::floor(50 * r.t + 1e-6);
                                 return PlainLine(r);
                               }));
  EXPECT_EQ(log.time.size(), kLogRows);
  EXPECT_LT(ErrorOf(log), 1e-6);
}

TEST_F(RigLogs, TakeCountsAVelocityAndAMissingInput) {
  const fit::RigLog log =
      Read("time,shoulder_counts,v_elbow\n" + LogLines([](const TrueRow& r) {
             return fmt::format("{:.2f},{:.0f},{:.6f}\n", r.t,
                                1000 * r.shoulder, 1.5 * std::sin(3 * r.t));
           }),
           {"sensors.position_resolution=0.001"});
  EXPECT_NEAR(log.q(0, 200), TrueRow(200).shoulder, 5e-4);
  EXPECT_NEAR(log.q(1, 200), TrueRow(200).elbow + 0.5, 1e-4);
  EXPECT_TRUE(log.u.isZero(0));
  EXPECT_THAT(Join(log.notes), HasSubstr("u_shoulder, which is taken as zero"));
}

TEST_F(RigLogs, AreRefusedWithTheColumnThatIsAmbiguous) {
  const std::string rows = LogLines(PlainLine);
  const auto scaled = [](double time, double angle) {
    return kPlainHeader + LogLines([&](TrueRow r) {
             r.t *= time;
             r.elbow = angle > 1 ? std::round(angle * r.elbow) : r.elbow;
             return PlainLine(r);
           });
  };
  EXPECT_THAT(Refused(scaled(1000, 1)),
              AllOf(HasSubstr("column 'time'"), HasSubstr("scale: 0.001")));
  EXPECT_THAT(Refused(scaled(-1, 1)), HasSubstr("'time' does not rise"));
  EXPECT_THAT(Refused(scaled(1, 650)),
              HasSubstr("'q_elbow' holds only whole numbers"));
  EXPECT_THAT(Refused("time,q_shoulder,q_elbow,pwm\n" + rows),
              AllOf(HasSubstr("fit.columns.u_shoulder"), HasSubstr("pwm")));
  EXPECT_THAT(Refused("time,q_shoulder,q_elbow (mm),u_shoulder\n" + rows),
              HasSubstr("'q_elbow (mm)' is not in rad"));
  EXPECT_THAT(Refused("time,q_elbow,q_elbow,q_shoulder\n" + rows),
              HasSubstr("could both be q_elbow"));
  EXPECT_THAT(Refused(rows), HasSubstr("4 columns and no header"));
  EXPECT_THAT(Refused(kPlainHeader + Swapped(rows, '.', ',')),
              HasSubstr("use semicolons"));
  EXPECT_THAT(Refused("time;q_shoulder;q_elbow;u_shoulder\n1,001;2;3;4\n"),
              HasSubstr("column 'time', the comma of 1,001"));
  EXPECT_THAT(Refused(kPlainHeader), HasSubstr("no rows of numbers"));
  EXPECT_THAT(Refused(kPlainHeader + rows, {"fit.columns.q_knee=3"}),
              HasSubstr("q_elbow"));
}

// The file has no blocks on the disk, and would be refused otherwise if read.
TEST_F(RigLogs, PastTheLimitAreRefusedUnread) {
  box().Write("half.csv", "");
  std::filesystem::resize_file(box().Path("half.csv"), kMaxLogBytes / 2 + 1);
  EXPECT_THAT(
      [&] {
        fit::ReadRigLogs({box().Path("half.csv"), box().Path("half.csv")},
                         Load());
      },
      ::testing::ThrowsMessage<InputError>(HasSubstr("limit of 256 MiB")));
}

TEST(Resampling, InterpolatesAReadingAndKeepsTheImpulseOfAHeldInput) {
  using ::testing::DoubleNear;
  using ::testing::Pointwise;
  const std::vector<double> from{0.5, 1.25, 1.75, 3.5};
  const std::vector<double> to{0, 1, 2, 3, 4};
  // These lie on the line 4 t, which is not continued beyond its ends.
  const std::vector<double> values{2, 5, 7, 14};
  EXPECT_THAT(fit::Resampled(from, values, to, false),
              Pointwise(DoubleNear(1e-12), {2.0, 4.0, 8.0, 12.0, 14.0}));
  EXPECT_THAT(fit::Resampled(from, values, to, true),
              Pointwise(DoubleNear(1e-12), {2.0, 2 * 0.25 + 5 * 0.5 + 7 * 0.25,
                                            7.0, (7 + 14) / 2.0, 14.0}));
}

}  // namespace
}  // namespace kinshape::testing
