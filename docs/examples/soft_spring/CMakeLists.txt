cmake_minimum_required(VERSION 3.22)
project(soft_spring LANGUAGES CXX)
find_package(kinshape REQUIRED)
kinshape_add_plugin(soft_spring SOURCES soft_spring.cc)
