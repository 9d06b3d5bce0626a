# The shipped pendubot under this law. `kinshape list @NAME@` describes the keys of controller.parameters.
system: {plugin: pendubot}
controller: {law: "@NAME@"}
initial: {q: [0.15, 0]}
simulation: {duration: 10}
expect: {settling_time: 6, final_error: 1e-4}
tune: {minimize: settling_time, subject_to: {peak_input: 60}}
