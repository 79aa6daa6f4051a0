#include "renderer/light/solar_day.h"

#include <cmath>

#include "renderer/compile/compile.h"
#include "renderer/light/sun_track.h"
#include "tests/support/rendering.h"
#include "tests/support/status_matchers.h"
#include "tests/support/vector_matchers.h"

namespace afar {
namespace {

absl::StatusOr<v1::Recipe> RecipeAt(const std::string& site) {
  return ResolveRecipe(RecipeOf("sun { path { site { " + site + " } } }"));
}

// The worked example of NREL's Solar Position Algorithm (Reda and Andreas 2004): at 12:30:30 the
// sun is 50.11 degrees from the zenith, at an azimuth of 194.34, and its transit is at 11:46:05.
TEST(SolarDay, AgreesWithNrelsExample) {
  const v1::Recipe recipe = Must(
      RecipeAt("latitude: 39.742476 longitude: -105.1786 date: '2003-10-17' utc_offset_hours: -7"));
  const SolarDay day = Must(SolarDay::At(recipe.sun().path().site()));
  EXPECT_NEAR(day.noon_hours * 60, 11 * 60 + 46.08, 0.1);
  const double parameter = (12.50833 - day.HoursAt(0)) / (day.HoursAt(1) - day.HoursAt(0));
  const float zenith = Radians(50.11f);
  const float azimuth = Radians(194.34f);
  EXPECT_TRUE(IsNear(SunTrack(recipe.sun()).Direction(static_cast<float>(parameter)),
                     {std::sin(zenith) * std::sin(azimuth), std::cos(zenith),
                      -std::sin(zenith) * std::cos(azimuth)},
                     Radians(0.05f)));
}

TEST(SolarDay, InTheSouthTheSunRisesInTheEastAndPassesToTheNorth) {
  // North is turned to -X, so east is -Z. At the solstice the sun is 23.44 degrees north.
  const SunTrack track(
      Must(RecipeAt("latitude: -30 longitude: 151 date: '2030-06-21' north_degrees: 90")).sun());
  const float zenith = Radians(30 + 23.44f);
  EXPECT_TRUE(IsNear(track.Direction(kNoon), {-std::sin(zenith), std::cos(zenith), 0}, 1e-3f));
  EXPECT_NEAR(track.Direction(0).y, 0, 1e-5);
  EXPECT_LT(track.Direction(0).z, -0.8f);
}

TEST(SolarDay, TheMidnightSunGoesAllTheWayRound) {
  const SunTrack track(Must(RecipeAt("latitude: 78 longitude: 15 date: '2030-06-21'")).sun());
  EXPECT_TRUE(IsNear(track.Direction(0), track.Direction(1), 1e-5f));
  EXPECT_NEAR(track.Direction(0).y, std::sin(Radians(78 + 23.44f - 90)), 1e-3);
}

TEST(SolarDay, TheSunsParameterGivesItsClock) {
  // On the equator a day has twelve hours, and in mid-April the sun keeps to the clock.
  const TestScene scene(
      RandomScene(1),
      "sun { path { shadow_maps: 2 site { latitude: 0 longitude: 0 date: '2030-04-15' } } }");
  const v1::ParameterInfo& sun = scene.scene()->info().parameters(0);
  ASSERT_EQ(sun.clock_hours_size(), 2);
  EXPECT_NEAR(sun.clock_hours(0), 6, 0.02);
  EXPECT_NEAR(sun.clock_hours(1), 18, 0.02);
}

TEST(SolarDay, EachFaultIsNamed) {
  const std::pair<const char*, const char*> faults[] = {
      {"latitude: 91 longitude: 0 date: '2030-01-01'", "latitude"},
      {"latitude: 0 date: '2030-01-01'", "longitude"},
      {"latitude: 0 longitude: 0 date: '2030-04-31'", "2030-04-31"},
      {"latitude: 0 longitude: 0 date: '21.6.2030'", "date"},
      {"latitude: 78 longitude: 15 date: '2030-12-21'", "does not rise"}};
  for (const auto& [site, cause] : faults) {
    EXPECT_TRUE(FailsWith(RecipeAt(site), absl::StatusCode::kInvalidArgument, cause)) << site;
  }
}

}  // namespace
}  // namespace afar
