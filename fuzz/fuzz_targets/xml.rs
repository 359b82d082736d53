#![no_main]

omarest_fuzz::target!(omarest_fuzz::xml::check, omarest_fuzz::xml::sample);
