// What the stages share: the machine, one sample of it, and the callbacks.
// Matrices are stored column by column, and gains row by row.

// The sizes of the arrays. Loops run to Machine::joints and Machine::inputs.
enum { kN = CONTROLLER_JOINTS, kM = CONTROLLER_INPUTS, kRhythms = 5 };
enum { kSuspects = CONTROLLER_SUSPECTS };
// The state shows kReplanning as kSwinging.
enum { kHolding = 0, kSwinging = 1, kCalming = 2, kReplanning = 3 };

#define R(number) ((real)(number))
#define WHOLE(number) ((int32_t)(number))
#define TURN R(6.283185307179586)

// Parameters are listed in macros, so that one list both declares a struct and
// lets `kinshape export` print its values.
#define FIELD(type, name) type name;
#define ARRAY_FIELD(type, name, size) type name[size];
#define DECLARE_PARAMETERS(type, list) \
  typedef struct type {                \
    list(FIELD, ARRAY_FIELD)           \
  } type

#define MACHINE_PARAMETERS(ONE, MANY)                                   \
  ONE(int, joints)                                                      \
  ONE(int, inputs)                                                      \
  MANY(real, target, kN) /* The pose that the design is made for. */    \
  MANY(real, holding_input, kM)                                         \
  MANY(real, lowest_u, kM)                                              \
  MANY(real, highest_u, kM)                                             \
  MANY(real, lowest_q, kN)                                              \
  MANY(real, highest_q, kN)                                             \
  MANY(real, damping, kN)                                               \
  MANY(uint8_t, hinge, kN)                                              \
  MANY(uint8_t, endless, kN) /* Pendulums without limits. */            \
  MANY(uint8_t, speed_only, kN)                                         \
  MANY(real, q_unit, kN) /* A radian, or the travel that matches it. */ \
  ONE(real, frequency)   /* The natural frequency, in rad/s. */
DECLARE_PARAMETERS(Machine, MACHINE_PARAMETERS);

// The model at one state: inertia dv/dt = input_matrix u - resistance.
typedef struct {  // NOLINT
  real inertia[kN * kN];
  real input_matrix[kN * kM];
  real resistance[kN];
  real gravity[kN];  // dV/dq
  real potential;
} Model;

// The host is the library or an exported file. It defines the callbacks, of
// which those that return an int return 0 where they have no value.
typedef struct Host Host;  // NOLINT
CALLBACK int EvaluateLaw(Host* host, const real* q, const real* v, real* u);
CALLBACK int EvaluateModel(Host* host, const real* q, const real* v,
                           Model* model);
CALLBACK void Multiply(int rows, int columns, const real* matrix,
                       const real* vector, real* product);
// The matrix is symmetric and positive. It is lost, and the solution replaces
// the vector.
CALLBACK void SolvePositive(int size, real* matrix, real* vector);
// The u that brings `matrix` u nearest to `wanted`.
CALLBACK void LeastSquares(int rows, int columns, const real* matrix,
                           const real* wanted, real* u);

// The machine at one instant, as the stages see it.
typedef struct {  // NOLINT
  Host* host;
  real q[kN];  // Continuous, even where an encoder wraps.
  const real* v;
  int law_acts;  // Whether the input is the law's, with no swing-up in it.
  int has_model;
  int outside_model;
  Model model;
} Instant;

// Evaluates the model when a stage first asks for it. Where it has no value,
// the target's stands in, and the step then fails.
static inline const Model* ModelAt(const Machine* machine, Instant* now) {
  if (!now->has_model &&
      !EvaluateModel(now->host, now->q, now->v, &now->model)) {
    now->outside_model = 1;
    EvaluateModel(now->host, machine->target, now->v, &now->model);
  }
  now->has_model = 1;
  return &now->model;
}

static inline void DivideByInertia(int n, const Model* model, const real* force,
                                   real* acceleration) {
  real inertia[kN * kN];
  for (int i = 0; i < n * n; ++i) inertia[i] = model->inertia[i];
  for (int i = 0; i < n; ++i) acceleration[i] = force[i];
  SolvePositive(n, inertia, acceleration);
}

// Under -Ofast a compiler assumes that no number is NaN, and removes any test
// for one. These tests compare bits, which order magnitudes with NaN last.
static inline real_bits MagnitudeBits(real value) {
  volatile union {
    real number;
    real_bits bits;
  } pun;
  pun.number = value;
  return pun.bits << 1;
}

static inline int AllBelow(int size, const real* values, real_bits bound) {
  for (int i = 0; i < size; ++i) {
    if (MagnitudeBits(values[i]) >= bound) return 0;
  }
  return 1;
}

static inline int AllFinite(int size, const real* values) {
  real_bits infinity = 0;
  infinity = ~infinity << (sizeof(real) < 8 ? 24 : 53);
  return AllBelow(size, values, infinity);
}

static inline real Clamp(real value, real lowest, real highest) {
  return value < lowest ? lowest : value > highest ? highest : value;
}

static inline real Dot(int size, const real* left, const real* right) {
  real sum = 0;
  for (int i = 0; i < size; ++i) sum += left[i] * right[i];
  return sum;
}

// In single precision a plain sum would drift off a plan, so Kahan's is used.
static inline void AddTime(real seconds, real* clock, real* carry) {
  const real gained = seconds + *carry;
  const real later = *clock + gained;
  if (sizeof(real) < 8) *carry = gained - (later - *clock);
  *clock = later;
}

// One row of a gain, times the state (offset, v).
static inline real Feedback(int n, const real* row, const real* offset,
                            const real* v) {
  real sum = 0;
  for (int i = 0; i < n; ++i) sum += row[i] * offset[i] + row[n + i] * v[i];
  return sum;
}
