cmake_minimum_required(VERSION 3.22)
project(pd LANGUAGES CXX)
find_package(kinshape REQUIRED)
kinshape_add_plugin(pd SOURCES pd.cc)
