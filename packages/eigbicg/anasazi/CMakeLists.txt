eigbicg_add_package(anasazi EigBiCG::Anasazi)
