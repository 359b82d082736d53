#![no_main]

omarest_fuzz::target!(omarest_fuzz::json::check, omarest_fuzz::json::sample);
