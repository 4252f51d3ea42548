#include "flamebrush/extend.hpp"

int main(int argc, char** argv) { return flamebrush::command_line(argc, argv); }
