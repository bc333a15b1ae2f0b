eigbicg_add_package(ifpack2 EigBiCG::Ifpack2)
eigbicg_speed_up_complex(eigbicg_ifpack2 ComplexIlu.cpp)
