eigbicg_add_package(stratimikos EigBiCG::Stratimikos)
