eigbicg_add_package(ifpack2 EigBiCG::Ifpack2)
