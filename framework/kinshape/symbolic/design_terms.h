// An energy-shaping design as terms of a graph. docs/proof.md defines the
// symbols, and gives the form of machine for which this is possible.
#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "kinshape/shaping/law/shaping_law.h"
#include "kinshape/symbolic/box_evaluator.h"
#include "kinshape/symbolic/model_terms.h"

namespace kinshape::symbolic {

// Says why a design cannot be written as such terms, or why nothing is proved.
class OutOfScope : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct NamedTerm {
  std::string name;  // Such as "Y_1".
  Term term;
};

// What a solver chooses, as terms in the one coordinate t on which M and G
// depend. Answer::describe finds those of a constant Md here, and changes them.
// Whatever it chooses, the design that follows solves the matching equations.
struct ShapeTerms {
  // These five are given.
  TermMatrix inertia;      // M
  TermMatrix annihilator;  // g, of unit length.
  TermMatrix driven;       // E, the unit columns of the driven joints.
  Replacements at_target;
  // Gives a term a name, under which it is printed. Use the term it returns.
  std::function<Term(const std::string&, Term)> name;

  TermMatrix direction = {};       // Y, which has 1 at k.
  TermMatrix across_inertia = {};  // A
  Term section_schur = {};  // s on the section, unless `schur` is a formula.
  Term damping_scale = {};  // A positive factor on Kv.
  TermMatrix stretch = {};  // Of the spring Kp; at first it is z.
};

// Positions are given by the axes (z, t), and velocities by the variables w,
// for which Hd = Vd + w'w / 2.
struct DesignTerms {
  ModelTerms model;
  int t = 0;  // The index of t in q.
  std::vector<Term> axes = {};
  Term foot = {};      // The value of t at which the curve meets the section.
  int foot_axis = -1;  // If t is a driven joint, the index of its z.
  TermMatrix w = {};
  Integration integration = {};
  // Inside the range of the integrals, the design is smooth wherever these
  // terms and Vd are defined.
  std::vector<Term> guards = {};

  TermMatrix q = {};
  TermMatrix v = {};
  TermMatrix acceleration = {};
  TermMatrix u = {};
  TermMatrix md = {};
  Term vd = {};
  Term damping_scale = {};
  TermMatrix to_w = {};               // The matrix that takes v to w.
  TermMatrix across_force = {};       // F
  TermMatrix coupling = {};           // m
  std::vector<NamedTerm> names = {};  // Each may use those before it.
};

// Throws OutOfScope unless the law is one of characteristic curves, for a
// machine with few joints.
void RequireCurves(const ShapingLaw& law);

// Derives the design of `law` from the model and the law's numbers. In a graph
// that folds all constants, which is for printing, it also seeks closed forms.
// Throws OutOfScope.
DesignTerms DesignAsTerms(const ShapingLaw& law, const ModelTerms& model);

// Md as the scenario has typed it, in any of its three ways.
TermMatrix TypedMd(const Problem& problem, const ModelTerms& model);

// Adds v, u and the acceleration to a design whose positions are done.
struct Frame {
  ShapeTerms shape;
  Term schur;         // s
  Term mu;            // g M Y
  TermMatrix across;  // C, whose columns are the velocities with g p = 0.
  TermMatrix
      to_eta;  // N, which takes a velocity to its part across the curves.
  bool flat = false;  // Whether M and Md are both constant.
};
void AddLaw(const ShapingLaw& law, const Frame& frame, DesignTerms& design);

}  // namespace kinshape::symbolic
