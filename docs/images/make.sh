#!/usr/bin/env bash
# Makes the pictures of the gallery again. It needs kinshape on the PATH.
set -euo pipefail
cd "$(dirname "$0")"
runs=$(mktemp -d)
trap 'rm -r "$runs"' EXIT

kinshape render vtol/fast.yaml --out demo.gif --width 460 --height 360 --fps 12.5 --speed 1.5 --time 9 --force
kinshape render acrobot/swing_up.yaml --out acrobot.gif --width 360 --height 360 --fps 16 --time 7.5 --force
kinshape render gantry/move.yaml --out crane_move.gif --width 400 --height 300 --fps 12.5 --time 4.5 --force
kinshape render disk_on_disk/automatic.yaml --out disk_on_disk.gif --plots --width 960 --height 540 --fps 10 --speed 0.5 --time 2 --force
kinshape render vtol/figure_eight.yaml --out figure_eight.png --width 600 --height 300 --time 18.5 --force
kinshape render pendubot/paper.yaml --out pendubot.png --width 400 --height 400 --time 1 --force
kinshape render spidercrane/paper.yaml --out spidercrane.png --width 500 --height 400 --time 1 --force
kinshape render furuta/swing_up.yaml --out furuta.png --width 400 --height 400 --time 0.8 --force
kinshape render gantry/automatic.yaml --out gantry.png --width 400 --height 300 --time 2 --force
kinshape render puck/automatic.yaml --out puck.png --width 300 --height 300 --time 1 --force
kinshape render double_cartpole/swing_up.yaml --out double_cartpole.png --width 400 --height 300 --time 2 --force
kinshape render two_wheeler/automatic.yaml --out two_wheeler.png --width 300 --height 300 --time 4.5 --force
kinshape render cube/automatic.yaml --out cube.png --width 300 --height 300 --time 0.05 --force
kinshape render quadrotor/automatic.yaml --out quadrotor.png --width 400 --height 300 --time 1.3 --force
kinshape sweep pendubot/basin.yaml --out "$runs"/basin
kinshape report "$runs"/basin
kinshape run pendubot/paper.yaml --out "$runs"/paper
kinshape report "$runs"/paper
cp "$runs"/basin/report-basin.svg basin.svg
cp "$runs"/paper/report-Hd-log.svg energy.svg
cp "$runs"/paper/report-curves.svg curves.svg
