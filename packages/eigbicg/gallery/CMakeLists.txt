eigbicg_add_package(gallery EigBiCG::io)
